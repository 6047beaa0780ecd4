// §5.2, Fig. 13: the acquire interaction, and the last-requester timestamps that stand in for a manager's record.

import type { Identity } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import type { LockRequest, Message } from '../base/types.js';
import type { AcquireDependencies, Log, Process, ProcessView, Queued, Release } from './types.js';
import type { SentTransfer, StampQuery, StampReply } from './types.js';
import { Updates } from './updates.js';

export abstract class LockQueue extends Updates {
  /** The node has heard that the one it waits for has rolled back. */
  protected abstract rollBack(node: Process): void;

  initialLog({ id }: Identity): Log {
    const stamps = byKey(this.layout.locks, (lock) => (this.layout.managerOf[lock] === id ? 1 : 0));
    return { stamps, predecessor: null, unknown: {}, sent: [], received: [], inTransit: [] };
  }

  protected isUndone({ disk }: ProcessView, { requester, incarnation }: LockRequest): boolean {
    return incarnation !== disk.stable.incarnations[requester];
  }

  private ignores(node: ProcessView, request: LockRequest): boolean {
    return this.params.dropLateRequests && this.isUndone(node, request);
  }

  private awaits({ state }: ProcessView, lock: string): boolean {
    return state.waiting?.for === 'grant' && state.waiting.lock === lock;
  }

  private inTransit({ state }: ProcessView, lock: string): SentTransfer | undefined {
    return state.log.inTransit.find(({ logged }) => logged?.release.request.lock === lock);
  }

  /** A logged release message keeps its receiver's place in the queue. */
  private stampOf(node: ProcessView, lock: string): number {
    return this.inTransit(node, lock)?.logged?.stamp ?? node.state.log.stamps[lock];
  }

  /** §4.2: a request has a number that no other has. Here that is its position and its sender's incarnation. */
  protected override requestLock(node: Process, request: LockRequest): void {
    const transfer = this.inTransit(node, request.lock);
    const { log } = node.state;
    if (!transfer?.logged)
      return super.requestLock(node, { ...request, incarnation: node.disk.stable.incarnations[node.id] });
    log.inTransit = log.inTransit.filter((other) => other !== transfer);
    log.stamps[request.lock] = transfer.logged.stamp;
    node.reach('release-redelivered');
    this.takeLock(node, transfer.logged.release, transfer.from);
  }

  protected override onAcquire(node: Process, request: LockRequest): void {
    if (this.ignores(node, request)) return;
    const search = node.state.log.unknown[request.lock];
    if (!search) return super.onAcquire(node, request);
    if (search.held.push(request) === 1) this.askForStamps(node, request.lock);
  }

  private round({ disk }: ProcessView): number {
    return Object.values(disk.stable.incarnations).reduce((sum, count) => sum + count, 0);
  }

  protected askForStamps(node: Process, lock: string): void {
    for (const id of node.others) this.send(node, id, { type: 'STAMP_QUERY', lock, round: this.round(node) });
  }

  private onStampQuery(node: Process, { lock, round }: StampQuery, from: string): void {
    this.send(node, from, { type: 'STAMP', lock, round, stamp: this.stampOf(node, lock) });
  }

  /** §4.3: the highest timestamp marks the last requester. */
  private onStamp(node: Process, { lock, round, stamp }: StampReply, from: string): void {
    const { locks, log } = node.state;
    if (round !== this.round(node)) return;
    const { stamps, held } = log.unknown[lock];
    stamps[from] = stamp;
    if (node.others.some((id) => !(id in stamps))) return;
    stamps[node.id] = this.stampOf(node, lock);
    locks[lock].last = node.all.reduce((best, id) => (stamps[id] > stamps[best] ? id : best));
    delete log.unknown[lock];
    node.reach('last-requester-found');
    for (const request of held) this.onAcquire(node, request);
  }

  /** A node that is itself waiting answers once it knows its own timestamp. */
  protected override onForward(node: Process, request: LockRequest): void {
    if (this.ignores(node, request)) return;
    const { lock, requester } = request;
    const { token, next } = node.state.locks[lock];
    const queued = token || this.awaits(node, lock) || this.inTransit(node, lock) !== undefined;
    node.assert(
      'forwarded-to-tail',
      queued && next === null && requester !== node.id,
      `${requester}'s request for ${lock} is forwarded to ${node.id}, which is not at the end of the queue.`,
    );
    if (!this.awaits(node, lock) || node.state.log.predecessor !== null) this.sendQueued(node, request);
    super.onForward(node, request);
  }

  private sendQueued(node: Process, request: LockRequest): void {
    const incarnation = node.disk.stable.incarnations[node.id];
    const queued: Queued = { type: 'QUEUED', request, stamp: this.stampOf(node, request.lock), incarnation };
    if (request.requester !== node.id) this.send(node, request.requester, queued);
  }

  private onQueued(node: Process, { request, stamp, incarnation }: Queued, from: string): void {
    const { locks, log } = node.state;
    log.predecessor = from;
    // On a link, the notice of a rollback would follow this answer.
    if (incarnation !== node.disk.stable.incarnations[from]) return this.rollBack(node);
    log.stamps[request.lock] = this.stampAfter(stamp);
    const { next } = locks[request.lock];
    if (next) this.sendQueued(node, next);
  }

  protected stampAfter(stamp: number): number {
    return stamp + 1;
  }

  protected override grant(node: Process, request: LockRequest): void {
    const { log } = node.state;
    const release = this.releaseFor(node, request);
    const logged = this.params.loggedGrants && {
      logged: { release, stamp: this.stampAfter(log.stamps[request.lock]) },
    };
    log.sent.push({ from: node.id, to: request.requester, position: request.position, ...logged });
    this.passToken(node, request);
    this.send(node, request.requester, release);
  }

  private takeLock(node: Process, release: Release, from: string): void {
    const { lock, position } = release.request;
    node.state.log.received.push({ from, to: node.id, position });
    node.state.log.predecessor = null;
    this.applyRelease(node, release);
    node.reach('lock-handed-over');
    this.enter(node, lock);
  }

  override messageTypes(): string[] {
    return [...super.messageTypes(), 'QUEUED', 'RELEASE', 'STAMP_QUERY', 'STAMP'];
  }

  override receive(node: Process, message: Message<AcquireDependencies>, from: string): void {
    switch (message.type) {
      case 'STAMP_QUERY':
        return this.onStampQuery(node, message, from);
      case 'STAMP':
        return this.onStamp(node, message, from);
      case 'QUEUED':
      case 'RELEASE':
        // §4.2: the reply to a request that was undone is spurious.
        if (this.isUndone(node, message.request)) return node.reach('spurious-reply');
        return message.type === 'QUEUED' ? this.onQueued(node, message, from) : this.takeLock(node, message, from);
      default:
        super.receive(node, message, from);
    }
  }
}
