// LockAcquire, LockAcquireServer and LockRelease of Fig. 3.1.

import { completeAcquire, completeRelease } from '../../shared/lock-programs.js';
import { Coherence } from './coherence.js';
import { fileRequest, hasToken, openRequests, recordTenure } from './durable-locks.js';
import { between } from './intervals.js';
import type { Extension, Grant, LockRequest, LrcNode, LrcParams, LrcView } from './types.js';

export abstract class Locking<E extends Extension, P extends LrcParams = LrcParams> extends Coherence<E, P> {
  protected get durableLocks(): boolean {
    return this.params.lockState === 'durable';
  }

  protected hasToken(node: LrcView<E>, lock: string): boolean {
    return this.durableLocks ? hasToken(node, lock, this.layout) : node.state.locks[lock].token;
  }

  /** LockAcquire. The last holder of a lock takes it again without a message. */
  protected acquire(node: LrcNode<E>, lock: string): void {
    if (this.hasToken(node, lock)) return this.enter(node, lock);
    node.state.waiting = { for: 'grant', lock };
    const { clock, application } = node.state;
    this.requestLock(node, { lock, requester: node.id, position: application.next, clock });
  }

  protected requestLock(node: LrcNode<E>, request: LockRequest): void {
    const manager = this.layout.managerOf[request.lock];
    if (this.durableLocks) fileRequest(node, request);
    else if (manager === node.id) this.onAcquire(node, request);
    else this.send(node, manager, { type: 'ACQUIRE', request });
  }

  /** §3.2: the manager forwards a request to the last acquirer. */
  protected onAcquire(node: LrcNode<E>, request: LockRequest): void {
    const lock = node.state.locks[request.lock];
    const last = lock.last ?? node.id;
    lock.last = request.requester;
    if (last === node.id) this.onForward(node, request);
    else this.send(node, last, { type: 'FORWARD', request });
  }

  protected onForward(node: LrcNode<E>, request: LockRequest): void {
    node.state.locks[request.lock].next = request;
    this.serveQueued(node, request.lock);
  }

  /** A grant during a collection would be recorded in data that is about to be freed. */
  protected mayGrant({ state }: LrcView<E>): boolean {
    return state.mode === 'live' && state.collection !== 'under-way';
  }

  /** The requests that the node could grant now. */
  dueRequests(node: LrcView<E>, locks: readonly string[] = this.layout.locks): LockRequest[] {
    if (!this.mayGrant(node)) return [];
    return locks.flatMap((lock) => {
      const { held, next } = node.state.locks[lock];
      if (held || !this.hasToken(node, lock)) return [];
      return this.durableLocks ? openRequests(node, lock) : (next ?? []);
    });
  }

  /** The durable service's requests arrive in steps of their own. */
  protected serveQueued(node: LrcNode<E>, lock: string): void {
    if (!this.durableLocks) for (const request of this.dueRequests(node, [lock])) this.serve(node, request);
  }

  serve(node: LrcNode<E>, request: LockRequest): void {
    if (request.requester !== node.id) return this.grant(node, request);
    // The lock has come back while this node was asking for it, because a crash undid the tenures in between.
    node.atomically(() => {
      this.passToken(node, request);
      this.enter(node, request.lock);
    });
  }

  /** LockAcquireServer, once the lock is released. */
  protected grant(node: LrcNode<E>, request: LockRequest): void {
    if (this.needsInterval(node, request.lock)) this.createInterval(node);
    const grant = this.grantFor(node, request);
    node.atomically(() => {
      this.passToken(node, request);
      this.send(node, request.requester, grant);
    });
  }

  protected needsInterval(node: LrcView<E>, lock: string): boolean {
    return !node.state.locks[lock].covered;
  }

  protected grantFor(node: LrcNode<E>, { lock, clock }: LockRequest): Grant {
    const intervals = between(node.state.intervals, clock, this.recordedTime(node));
    return { type: 'GRANT', lock, granter: node.id, intervals };
  }

  protected passToken(node: LrcNode<E>, request: LockRequest): void {
    if (this.durableLocks) return recordTenure(node, request);
    Object.assign(node.state.locks[request.lock], { token: false, next: null });
  }

  protected onGrant(node: LrcNode<E>, { lock, intervals }: Grant): void {
    this.incorporate(node, intervals);
    node.reach('lock-handed-over');
    this.enter(node, lock);
  }

  protected enter(node: LrcNode<E>, lock: string): void {
    Object.assign(node.state.locks[lock], { held: true, token: !this.durableLocks });
    node.state.waiting = null;
    completeAcquire(node, lock);
  }

  /** LockRelease. */
  protected release(node: LrcNode<E>, lock: string): void {
    Object.assign(node.state.locks[lock], { held: false, covered: false });
    this.endInterval(node);
    completeRelease(node, lock);
    this.serveQueued(node, lock);
  }

  /** What a release does to the interval. With lazy diffs, nothing: the record is made when another node needs it. */
  protected endInterval(node: LrcNode<E>): void {
    if (this.params.diffs === 'eager') this.createInterval(node);
  }
}
