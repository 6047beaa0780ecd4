// The Lock Manager's table, and how it grants and recalls locks (§4.2.6, §5.1).

import { copy } from '../../../../checker/index.js';
import { byKey, keyNames } from '../../../../checker/kit/index.js';
import type { Host, HostHandlers } from '../hosts.js';
import { conflict, stronger } from './types.js';
import type { Claim, CoreMessage, CoreParams, Right, ToLockManager } from './types.js';

export type Request = Claim & { server: string };

/** §5.1.5: a lock record of the manager. It serves one request at a time, the first of `waiting`. */
interface ManagedLock {
  rights: Record<string, Right>;
  waiting: Request[];
  /** The servers that have still to answer, or null if none has been called for this request. */
  called: Set<string> | null;
}

export interface LockTable {
  /** `unheard` are the servers that a restarted manager has still to hear of. */
  state: { locks: Record<string, ManagedLock>; unheard: Set<string> };
  message: CoreMessage;
}

export class LockManager {
  constructor(protected readonly params: CoreParams) {}

  initialState(): LockTable['state'] {
    const locks = byKey(keyNames(this.params.objects), () => ({ rights: {}, waiting: [], called: null }));
    return { locks, unheard: new Set() };
  }

  handlers(): HostHandlers<LockTable, ToLockManager> {
    return {
      LOCK: (node, { key, tid, mode }, server) => this.request(node, key, { tid, mode, server }),
      // §B.6.
      UNLOCK: (node, { key, tid }, server) => {
        const right = node.state.locks[key].rights[server];
        if (!right) return;
        if (tid === null) right.cached = null;
        else delete right.holders[tid];
        this.record(node.state.locks[key], server, right);
      },
      RELEASED: (node, { key, right }, server) => {
        const lock = node.state.locks[key];
        if (!lock.called?.delete(server)) return;
        this.record(lock, server, copy(right));
        this.serve(node);
      },
    };
  }

  /** §4.2.6: the locks of a crashed server may go to others. */
  forget(node: Host<LockTable>, server: string): void {
    node.state.unheard.delete(server);
    for (const lock of Object.values(node.state.locks)) {
      delete lock.rights[server];
      lock.called?.delete(server);
      // A request whose calls are out keeps its turn, so that their answers are not taken for those of the next.
      lock.waiting = lock.waiting.flatMap((request, place) => {
        if (request.server !== server) return [request];
        return place === 0 && lock.called ? [{ ...request, server: '' }] : [];
      });
    }
    this.serve(node);
  }

  protected request(node: Host<LockTable>, key: string, request: Request): void {
    node.state.locks[key].waiting.push(request);
    this.serve(node);
  }

  protected record(lock: ManagedLock, server: string, right: Right): void {
    if (right.cached || Object.keys(right.holders).length > 0) lock.rights[server] = right;
    else delete lock.rights[server];
  }

  protected serve(node: Host<LockTable>): void {
    if (node.state.unheard.size > 0) return;
    for (const [key, lock] of Object.entries(node.state.locks)) {
      while (lock.waiting.length > 0) {
        const [request] = lock.waiting;
        lock.called ??= this.callBack(node, key, request);
        if (lock.called.size > 0) break;
        lock.called = null;
        lock.waiting.shift();
        if (request.server) this.grant(node, key, request);
      }
    }
  }

  /** §5.1, §B.10. The requesting server has seen to its own holders. */
  private callBack(node: Host<LockTable>, key: string, { tid, mode, server }: Request): Set<string> {
    const called = new Set<string>();
    for (const [other, { cached, holders }] of Object.entries(node.state.locks[key].rights)) {
      const isHeld = Object.entries(holders).some(([holder, held]) => holder !== tid && conflict(held, mode));
      if (other === server || !(isHeld || conflict(cached, mode))) continue;
      node.send(other, { type: conflict(cached, mode) ? 'CALLBACK' : 'WAIT_FOR_BREAK', key, tid, mode });
      called.add(other);
    }
    return called;
  }

  private grant(node: Host<LockTable>, key: string, request: Request): void {
    const { tid, mode, server } = request;
    const lock = node.state.locks[key];
    const cacheable = this.isCacheable(lock, request);
    const right = (lock.rights[server] ??= { cached: null, holders: {} });
    if (cacheable) right.cached = stronger(right.cached, mode);
    else right.holders[tid] = stronger(right.holders[tid], mode);
    node.send(server, { type: 'GRANTED', key, tid, mode, cacheable });
  }

  /** §5.1.2. The policies differ where the requester holds the lock in another server too. */
  private isCacheable(lock: ManagedLock, { tid, mode, server }: Request): boolean {
    const { policy, readRightUnderWriter } = this.params;
    const others = Object.entries(lock.rights).flatMap(([other, right]) => (other === server ? [] : [right]));
    if (policy === 'never' || others.some(({ cached }) => conflict(cached, mode))) return false;
    if (!others.some(({ holders }) => conflict(holders[tid] ?? null, mode))) return true;
    return mode === 'read' ? readRightUnderWriter : policy === 'last';
  }
}
