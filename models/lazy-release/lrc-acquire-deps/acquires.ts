// §5.2 while nothing fails: the update protocol, the acquire interaction of Fig. 13, and the last-requester timestamps
// that stand in for a manager's record.

import type { Identity } from '../../../checker/index.js';
import { byKey } from '../../../checker/kit/index.js';
import { zeros } from '../base/initial-state.js';
import { between, diffsOf, keepDiffs, unapplied } from '../base/intervals.js';
import { Lrc } from '../base/rules.js';
import type { Diff, Interval, LockRequest } from '../base/types.js';
import type { AcquireDependencies, Log, Process, ProcessView, Queued, Release, SentTransfer } from './types.js';
import type { Snapshot, StampQuery, StampReply } from './types.js';

export function isUndone({ disk }: ProcessView, { requester, incarnation }: LockRequest): boolean {
  return incarnation !== disk.stable.incarnations[requester];
}

export function inTransit({ log }: Snapshot, lock: string): SentTransfer | undefined {
  return log.inTransit.find(({ logged }) => logged?.release.request.lock === lock);
}

/** A logged release message keeps its receiver's place in the queue. */
function stampOf({ state }: ProcessView, lock: string): number {
  return inTransit(state, lock)?.logged?.stamp ?? state.log.stamps[lock];
}

function roundOf({ disk }: ProcessView): number {
  return Object.values(disk.stable.incarnations).reduce((sum, count) => sum + count, 0);
}

export function askForStamps(node: Process, lock: string): void {
  node.broadcast({ type: 'STAMP_QUERY', lock, round: roundOf(node) });
}

function sendQueued(node: Process, request: LockRequest): void {
  const incarnation = node.disk.stable.incarnations[node.id];
  const queued: Queued = { type: 'QUEUED', request, stamp: stampOf(node, request.lock), incarnation };
  if (request.requester !== node.id) node.send(request.requester, queued);
}

export class Acquires extends Lrc<AcquireDependencies> {
  /** Blocks have no owner, and every node has a copy of each. */
  override initialState(node: Identity): Snapshot {
    const state = super.initialState(node);
    for (const [page, entry] of Object.entries(state.pages))
      Object.assign(entry, { status: 'read-only', data: zeros(this.layout, page) });
    return state;
  }

  override initialLog({ id }: Identity): Log {
    const stamps = byKey(this.layout.locks, (lock) => (this.layout.managerOf[lock] === id ? 1 : 0));
    return { stamps, predecessor: null, unknown: {}, sent: [], received: [], inTransit: [] };
  }

  override initialStable({ all }: Identity): AcquireDependencies['stable'] {
    return { checkpoints: [], incarnations: byKey(all, () => 0) };
  }

  /** An acquire ends an interval, as a release does. */
  override acquire(node: Process, lock: string): void {
    this.createInterval(node);
    super.acquire(node, lock);
  }

  protected override barrier(): void {
    throw new Error('This protocol has locks only. Take "barrier" and "audit" out of the program.');
  }

  /** §4.2: a request has a number that no other has. Here that is its position and its sender's incarnation. */
  protected override requestLock(node: Process, request: LockRequest): void {
    const transfer = inTransit(node.state, request.lock);
    const { log } = node.state;
    if (!transfer?.logged)
      return super.requestLock(node, { ...request, incarnation: node.disk.stable.incarnations[node.id] });
    log.inTransit = log.inTransit.filter((other) => other !== transfer);
    log.stamps[request.lock] = transfer.logged.stamp;
    node.reach('release-redelivered');
    this.onRelease(node, transfer.logged.release, transfer.from);
  }

  protected override onAcquire(node: Process, request: LockRequest): void {
    if (this.params.dropLateRequests && isUndone(node, request)) return;
    const search = node.state.log.unknown[request.lock];
    if (!search) return super.onAcquire(node, request);
    if (search.held.push(request) === 1) askForStamps(node, request.lock);
  }

  onStampQuery(node: Process, { lock, round }: StampQuery, from: string): void {
    node.send(from, { type: 'STAMP', lock, round, stamp: stampOf(node, lock) });
  }

  /** §4.3: the highest timestamp marks the last requester. */
  onStamp(node: Process, { lock, round, stamp }: StampReply, from: string): void {
    const { locks, log } = node.state;
    if (round !== roundOf(node)) return;
    const { stamps, held } = log.unknown[lock];
    stamps[from] = stamp;
    if (node.others.some((id) => !(id in stamps))) return;
    stamps[node.id] = stampOf(node, lock);
    locks[lock].last = node.all.reduce((best, id) => (stamps[id] > stamps[best] ? id : best));
    delete log.unknown[lock];
    node.reach('last-requester-found');
    for (const request of held) this.onAcquire(node, request);
  }

  /** A node that is itself waiting answers once it knows its own timestamp. */
  protected override onForward(node: Process, request: LockRequest): void {
    if (this.params.dropLateRequests && isUndone(node, request)) return;
    const { lock, requester } = request;
    const { token, next } = node.state.locks[lock];
    const queued = token || this.awaits(node, lock) || inTransit(node.state, lock) !== undefined;
    node.assert(
      'forwarded-to-tail',
      queued && next === null && requester !== node.id,
      `${requester}'s request for ${lock} is forwarded to ${node.id}, which is not at the end of the queue.`,
    );
    if (!this.awaits(node, lock) || node.state.log.predecessor !== null) sendQueued(node, request);
    super.onForward(node, request);
  }

  onQueued(node: Process, { request, stamp }: Queued, from: string): void {
    const { locks, log } = node.state;
    log.predecessor = from;
    log.stamps[request.lock] = this.stampAfter(stamp);
    const { next } = locks[request.lock];
    if (next) sendQueued(node, next);
  }

  stampAfter(stamp: number): number {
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
    node.send(request.requester, release);
  }

  /** A release message carries every write notice together with its diff. */
  private releaseFor(node: Process, request: LockRequest): Release {
    const intervals = between(node.state.intervals, request.clock, node.state.clock);
    const lacked = node.state.clock.reduce((sum, count, index) => sum + Math.max(0, count - request.clock[index]), 0);
    node.assert(
      'notices-complete',
      intervals.length === lacked,
      `${node.id} hands ${request.lock} to ${request.requester}, but no longer has every write notice that ${request.requester} lacks.`,
    );
    if (intervals.some(({ creator }) => creator !== node.index)) node.reach('diff-passed-on');
    return { type: 'RELEASE', request, intervals, diffs: this.diffsToSend(node, intervals) };
  }

  diffsToSend(node: ProcessView, intervals: readonly Interval[]): Diff[] {
    return intervals.flatMap((interval) => interval.pages.flatMap((page) => diffsOf(node, page, [interval])));
  }

  onRelease(node: Process, { request: { lock, position }, intervals, diffs }: Release, from: string): void {
    node.state.log.received.push({ from, to: node.id, position });
    node.state.log.predecessor = null;
    keepDiffs(node.state, diffs);
    this.incorporate(node, intervals);
    for (const page of this.layout.pages) if (this.mayUpdate(node, page)) this.applyDiffs(node, page);
    node.reach('lock-handed-over');
    this.enter(node, lock);
  }

  mayUpdate(node: ProcessView, page: string): boolean {
    return unapplied(node, page).length > 0;
  }

  override fault(node: Process, page: string): void {
    node.assert('only-acquires-communicate', false, `${node.id} misses on block ${page}, and has to ask its writer.`);
    super.fault(node, page);
  }
}
