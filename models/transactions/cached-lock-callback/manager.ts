// The Lock Manager as a process that can crash alone, and that outlives its servers (§5.1.3).

import type { Action, Node } from '../../../checker/index.js';
import { LockManager } from '../base/camelot/lock-manager.js';
import { HOME, type ManagedLock } from '../base/camelot/types.js';
import type { Awaited, Manager, Params } from './types.js';

export class RestartableManager extends LockManager {
  constructor(protected override readonly params: Params) {
    super(params);
  }

  actions(): Record<string, Action<Manager>> {
    return {};
  }

  /** §5.1.5. The Disk Manager, which translates ids into ports, knows which servers are running. */
  restart(node: Node<Manager>): void {
    node.setCell('port', node.cell('port') + 1);
    for (const server of this.serversToAsk(node)) {
      node.state.unheard.add(server);
      if (node.isUp(server)) node.send(server, { type: 'GET_LOCK_INFO' });
      else node.send(HOME, { type: 'SETTLE', server, awaited: { ...this.awaited(), prepared: this.params.logScan } });
    }
  }

  /** §4.4, §5.1.3. A call that is repeated until it succeeds is one that stays on its link. */
  callFailed(node: Node<Manager>, server: string): void {
    const { unreachable } = this.params;
    const isUp = node.isUp(server);
    if (isUp && unreachable === 'retry') return;
    if (isUp && unreachable === 'assume-crash') return this.forget(node, server);
    node.state.silent.add(server);
    node.send(HOME, { type: 'SETTLE', server, awaited: this.awaited() });
  }

  settled(node: Node<Manager>, server: string): void {
    node.state.silent.delete(server);
    this.forget(node, server);
  }

  /** §5.1.3 for the prepared transactions; §4.2.4 and §4.4 for the others, whose aborts come first. */
  protected awaited(): Awaited {
    return { prepared: true, unprepared: true };
  }

  protected serversToAsk(node: Node<Manager>): readonly string[] {
    return node.disk.known;
  }

  /** §5.1.3: the only write to stable storage. */
  protected register(node: Node<Manager>, server: string): void {
    if (!node.disk.known.includes(server)) node.store('known', [...node.disk.known, server].sort());
  }

  protected override request(node: Node<Manager>, key: string, request: ManagedLock['waiting'][number]): void {
    this.register(node, request.server);
    super.request(node, key, request);
  }
}
