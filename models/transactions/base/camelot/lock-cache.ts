// The lock library in a server (§4.2.6, §5.1).

import type { Host, HostView } from '../hosts.js';
import { conflict, covers, stronger } from './types.js';
import type { Claim, CoreParams, LocalLock, Mode, Right, Server } from './types.js';

export class LockCache {
  constructor(
    protected readonly params: CoreParams,
    protected readonly manager: string,
  ) {}

  /** §4.2.6, §5.1.5. A newcomer does not overtake an open call in either direction. */
  route(lock: LocalLock, claim: Claim): 'held' | 'cache' | 'manager' | 'blocked' {
    const held = lock.holders[claim.tid]?.mode;
    if (covers(held, claim.mode)) return 'held';
    if (this.hasRival(lock, claim) || lock.request || (lock.recall && !held)) return 'blocked';
    return this.mayGrant(lock, claim.mode) ? 'cache' : 'manager';
  }

  /** Whether the transaction now holds the lock. If not, the manager has been asked. */
  acquire(node: Host<Server>, key: string, claim: Claim): boolean {
    const lock = node.state.locks[key];
    const route = this.route(lock, claim);
    if (route === 'cache') this.hold(lock, claim, false);
    if (route === 'manager') this.ask(node, key, claim);
    return route === 'held' || route === 'cache';
  }

  ask(node: Host<Server>, key: string, { tid, mode }: Claim): void {
    node.state.locks[key].request = { tid, mode, port: this.managerPort?.(node) ?? 0 };
    node.send(this.manager, { type: 'LOCK', key, tid, mode });
  }

  /** §B.6. The transaction may have been aborted while it waited. */
  granted(node: Host<Server>, { key, cacheable, ...claim }: Claim & { key: string; cacheable: boolean }): void {
    const lock = node.state.locks[key];
    lock.request = null;
    if (cacheable) lock.cached = stronger(lock.cached, claim.mode);
    if (node.state.joined[claim.tid]) this.hold(lock, claim, !cacheable);
    else if (!cacheable) node.send(this.manager, { type: 'UNLOCK', key, tid: claim.tid });
  }

  /** §B.10: both of the manager's calls wait for the holders that are in the way. */
  recall(node: Host<Server>, { key, tid, mode }: Claim & { key: string }): void {
    node.state.locks[key].recall = { tid, mode };
    this.answerRecall(node, key);
  }

  /** §5.1: a cached lock stays in silence. §B.10: the answer to an open call stands for an unlock. */
  release(node: Host<Server>, tid: string): void {
    for (const [key, lock] of Object.entries(node.state.locks)) {
      if (lock.holders[tid]?.listed && !lock.recall) node.send(this.manager, { type: 'UNLOCK', key, tid });
      delete lock.holders[tid];
      this.answerRecall(node, key);
    }
  }

  idleLocks({ state }: HostView<Server>): string[] {
    return Object.entries(state.locks)
      .filter(([, lock]) => lock.cached && !lock.request && Object.keys(lock.holders).length === 0)
      .map(([key]) => key);
  }

  /** §4.2.6. */
  uncache(node: Host<Server>, key: string): void {
    node.state.locks[key].cached = null;
    node.send(this.manager, { type: 'UNLOCK', key, tid: null });
  }

  /** Needed only where the manager can restart without the server. */
  protected managerPort?(node: HostView<Server>): number;

  mayGrant(lock: LocalLock, mode: Mode): boolean {
    return covers(lock.cached, mode);
  }

  delaysRecall(lock: LocalLock, recall: Claim): boolean {
    return this.hasRival(lock, recall);
  }

  private hasRival(lock: LocalLock, { tid, mode }: Claim): boolean {
    return Object.entries(lock.holders).some(([other, held]) => other !== tid && conflict(held.mode, mode));
  }

  private hold(lock: LocalLock, { tid, mode }: Claim, listed: boolean): void {
    const before = lock.holders[tid];
    lock.holders[tid] = { mode: stronger(before?.mode, mode), listed: listed || (before?.listed ?? false) };
  }

  /** §5.1.2, §B.10. Under `first`, a server that shares the lock with the caller grants it and keeps the right. */
  private answerRecall(node: Host<Server>, key: string): void {
    const lock = node.state.locks[key];
    const { recall } = lock;
    if (!recall || this.delaysRecall(lock, recall)) return;
    lock.recall = null;
    if (conflict(lock.cached, recall.mode)) {
      const keeps = this.params.policy === 'first' && conflict(lock.holders[recall.tid]?.mode ?? null, recall.mode);
      if (keeps) this.hold(lock, recall, false);
      else lock.cached = recall.mode === 'read' ? 'read' : null;
    }
    node.send(this.manager, { type: 'RELEASED', key, right: this.report(lock) });
  }

  protected report(lock: LocalLock): Right {
    const holders: Right['holders'] = {};
    for (const [tid, holder] of Object.entries(lock.holders)) {
      holder.listed = !covers(lock.cached, holder.mode);
      if (holder.listed) holders[tid] = holder.mode;
    }
    return { cached: lock.cached, holders };
  }
}
