// What lies under the locks here: a shared memory that is always coherent, and that commits or undoes in one step.

import type { Node, NodeView } from '../../../checker/index.js';
import type { Actions, Handlers } from '../../../checker/kit/index.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { DataServer } from '../base/camelot/server.js';
import { TransactionManager } from '../base/camelot/transaction-manager.js';
import type { Outcome, Right, Thread, ToServer, ToTransactionManager } from '../base/camelot/types.js';
import { MANAGER, type Home, type LockingServer } from './types.js';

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
    for (const key of this.failedCalls(node)) this.ask(node, key, node.state.locks[key].request!);
  }

  /** §5.1.5, §B.10. The calls of the manager that crashed need no answer. */
  sendInfo(node: Node<LockingServer>): void {
    const rights: Record<string, Right> = {};
    for (const [key, lock] of Object.entries(node.state.locks)) {
      lock.recall = null;
      rights[key] = this.report(lock);
    }
    node.send(MANAGER, { type: 'LOCK_INFO', rights });
  }
}

export class IdealStoreServer extends DataServer {
  declare readonly locks: ReconnectingCache;
  /** A server that starts again has a new port and an empty cache, and so is just another server. */
  readonly crashes = { recovery: 'never', points: 'steps' } as const;

  override handlers(): Handlers<LockingServer, ToServer['type'] | 'GET_LOCK_INFO'> {
    return { ...super.handlers(), GET_LOCK_INFO: (node) => this.locks.sendInfo(node) };
  }

  override actions(): Actions<LockingServer> {
    const { locks } = this;
    return {
      ...super.actions(),
      'ask again': { when: (node) => locks.failedCalls(node).length > 0, run: (node) => locks.askAgain(node) },
    };
  }

  protected override access(node: Node<LockingServer>, { tid, todo: [{ kind, key, value }] }: Thread): number {
    const object = node.cell(`object ${key}`);
    const preparer = object.before?.prepared ? object.before.tid : tid;
    const reason = `${tid} uses ${key}, which the prepared ${preparer} has written.`;
    node.assert('prepared-keep-locks', preparer === tid, reason);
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

/** The rest of the home node, which does not fail here. */
export class IdealStoreManager extends TransactionManager {
  readonly crashes = false;

  constructor(private readonly keys: readonly string[]) {
    super();
  }

  initialState(): Home['state'] {
    return { transactions: {}, dead: new Set(), settling: {} };
  }

  override handlers(): Handlers<Home, ToTransactionManager['type'] | 'SETTLE'> {
    return {
      ...super.handlers(),
      // §4.4: the Lock Manager has the transactions of a silent server aborted.
      SETTLE: (node, { server, awaited }) => {
        node.state.settling[server] = awaited;
        for (const [tid, { servers, phase }] of Object.entries(node.state.transactions))
          if (servers.has(server) && phase === 'active') this.poll(node, tid, 'suspending');
        this.settle(node);
        if (node.state.settling[server]) node.reach('locks-kept-for-the-dead');
      },
    };
  }

  notice(node: Node<Home>, about: string): void {
    if (about !== MANAGER && !node.isUp(about)) this.serverDied(node, about);
  }

  done({ state }: NodeView<Home>): boolean {
    return Object.keys(state.transactions).length === 0;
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
      // A vote may be on its way, so a transaction counts as prepared from the moment that its servers are asked.
      if (open.some(({ phase }) => (phase === 'voting' ? prepared : unprepared))) continue;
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
