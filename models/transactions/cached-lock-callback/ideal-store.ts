// What lies under the locks here: a shared memory that is always coherent, and that commits or undoes in one step.

import type { Node, NodeView } from '../../../checker/index.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { DataServer } from '../base/camelot/server.js';
import { TransactionManager } from '../base/camelot/transaction-manager.js';
import type { Outcome, Thread, TransactionRecord } from '../base/camelot/types.js';
import { MANAGER, type Awaited, type Home, type LockingServer } from './types.js';

/** A vote may be on its way, so a transaction counts as prepared from the moment that its servers are asked. */
const mayBePrepared = ({ phase }: TransactionRecord): boolean => phase === 'voting';

export class ReconnectingCache extends LockCache {
  protected override managerPort(node: NodeView<LockingServer>): number {
    return node.cell('port');
  }

  /** The locks whose request went to a manager that has since crashed. */
  failedCalls(node: NodeView<LockingServer>): string[] {
    return Object.entries(node.state.locks)
      .filter(([, { request }]) => request && request.port !== this.managerPort(node))
      .map(([key]) => key);
  }

  askAgain(node: Node<LockingServer>): void {
    for (const key of this.failedCalls(node)) {
      const { request } = node.state.locks[key];
      if (request) this.ask(node, key, request);
    }
  }
}

export class IdealStoreServer extends DataServer {
  protected override access(node: Node<LockingServer>, { tid, todo: [{ kind, key, value }] }: Thread): number {
    const object = node.cell(`object ${key}`);
    if (object.before?.prepared && object.before.tid !== tid)
      node.assert(
        'prepared-keep-locks',
        false,
        `${tid} uses ${key}, which the prepared ${object.before.tid} has written.`,
      );
    if (kind === 'read') return object.value;
    const before = object.before?.tid === tid ? object.before : { tid, value: object.value, prepared: false };
    node.setCell(`object ${key}`, { value, before });
    return value;
  }

  /** The mark serves only the property: no rule reads it. */
  protected override vote(node: Node<LockingServer>, tid: string): void {
    for (const [key, { holders }] of Object.entries(node.state.locks)) {
      if (holders[tid]?.mode !== 'write') continue;
      const { value, before } = node.cell(`object ${key}`);
      if (before?.tid === tid) node.setCell(`object ${key}`, { value, before: { ...before, prepared: true } });
    }
    super.vote(node, tid);
  }
}

export class IdealStoreManager extends TransactionManager {
  constructor(private readonly keys: readonly string[]) {
    super();
  }

  /** §4.4: the Lock Manager has the transactions of a silent server aborted. */
  abortAllIn(node: Node<Home>, server: string, awaited: Awaited): void {
    node.state.settling[server] = awaited;
    for (const [tid, { servers, phase }] of Object.entries(node.state.transactions))
      if (servers.has(server) && phase === 'active') this.abort(node, tid);
    this.settle(node);
  }

  protected override commit(node: Node<Home>, tid: string): void {
    this.conclude(node, tid, 'commit');
  }

  protected override undo(node: Node<Home>, tid: string): void {
    this.conclude(node, tid, 'abort');
  }

  protected override settle(node: Node<Home>): void {
    const { settling, transactions } = node.state;
    for (const [server, { prepared, unprepared }] of Object.entries(settling)) {
      const open = Object.values(transactions).filter(({ servers }) => servers.has(server));
      if (open.some((record) => (mayBePrepared(record) ? prepared : unprepared))) continue;
      delete settling[server];
      node.send(MANAGER, { type: 'SETTLED', server });
    }
  }

  private conclude(node: Node<Home>, tid: string, outcome: Outcome): void {
    for (const key of this.keys) {
      const { value, before } = node.cell(`object ${key}`);
      if (before?.tid === tid)
        node.setCell(`object ${key}`, { value: outcome === 'commit' ? value : before.value, before: null });
    }
    this.finish(node, tid, outcome);
  }
}
