// The Lock Manager as a process that can crash alone, and that outlives its servers (§5.1.3).

import { copy, type Node, type NodeView } from '../../../checker/index.js';
import type { Handlers } from '../../../checker/kit/index.js';
import { LockManager, type Request } from '../base/camelot/lock-manager.js';
import { HOME, type ToLockManager } from '../base/camelot/types.js';
import type { Awaited, Manager, Message, Params } from './types.js';

export class RestartableManager extends LockManager {
  declare protected readonly params: Params;
  /** A step writes before it sends, so to lose what it sent is to crash within it. */
  readonly crashes = { points: 'steps', outbound: 'lost' } as const;
  /** §5.1.3 for the prepared transactions; §4.2.4 and §4.4 for the others, whose aborts come first. */
  awaited: Awaited = { prepared: true, unprepared: true };

  override initialState(): Manager['state'] {
    return { ...super.initialState(), silent: new Set() };
  }

  override handlers(): Handlers<Manager, ToLockManager['type'] | 'SETTLED' | 'LOCK_INFO'> {
    return {
      ...super.handlers(),
      SETTLED: (node, { server }) => {
        node.state.silent.delete(server);
        this.forget(node, server);
      },
      LOCK_INFO: (node, { rights }, server) => {
        if (Object.values(rights).some(({ cached }) => cached)) node.reach('right-rebuilt');
        if (!node.state.unheard.delete(server)) return;
        for (const [key, right] of Object.entries(rights)) this.record(node.state.locks[key], server, copy(right));
        this.serve(node);
      },
    };
  }

  accepts({ state }: NodeView<Manager>, _message: Message, from: string): boolean {
    return !state.silent.has(from);
  }

  done({ state }: NodeView<Manager>): boolean {
    return Object.values(state.locks).every(({ waiting }) => waiting.length === 0);
  }

  /** §5.1.5. The Disk Manager, which translates ids into ports, knows which servers are running. */
  restart(node: Node<Manager>): void {
    node.setCell('port', node.cell('port') + 1);
    for (const server of node.disk.known) {
      node.state.unheard.add(server);
      if (node.isUp(server)) node.send(server, { type: 'GET_LOCK_INFO' });
      else node.send(HOME, { type: 'SETTLE', server, awaited: { ...this.awaited, prepared: this.params.logScan } });
    }
  }

  /** §4.4, §5.1.3: a call has failed. One that is repeated until it succeeds stays on its link. */
  notice(node: Node<Manager>, server: string): void {
    if (server === HOME) return;
    const { unreachable } = this.params;
    const isUp = node.isUp(server);
    if (isUp && unreachable === 'retry') return;
    if (isUp && unreachable === 'assume-crash') return this.forget(node, server);
    node.state.silent.add(server);
    node.send(HOME, { type: 'SETTLE', server, awaited: this.awaited });
  }

  /** §5.1.3: the only write to stable storage. */
  protected register(node: Node<Manager>, server: string): void {
    if (!node.disk.known.includes(server)) node.store('known', [...node.disk.known, server].sort());
  }

  protected override request(node: Node<Manager>, key: string, request: Request): void {
    this.register(node, request.server);
    super.request(node, key, request);
  }
}
