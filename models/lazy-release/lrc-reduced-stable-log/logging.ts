// The logging protocol (§3.1).

import { arriveAtBarrier, atMost, byKey, type Vector, type Write } from '../../../checker/kit/index.js';
import { between, findDiff, noticeOf, ownIntervals, withInterval } from '../base/intervals.js';
import { isReplaying, saveCheckpoint } from '../base/recovery.js';
import { Lrc } from '../base/rules.js';
import type { Depart, Grant, Interval, LockRequest } from '../base/types.js';
import type { Entry, Log, Process, ProcessView, Reduced, StampedDiff } from './types.js';

export function lastLogged({ disk }: ProcessView): number {
  return disk.stable.entries.at(-1)?.syn ?? 0;
}

/** The node's own diffs in memory: its share of the data log. */
export function ownDiffs(node: ProcessView, page: string): StampedDiff[] {
  return ownIntervals(node, page).flatMap((interval) => {
    const diff = findDiff(node.state.diffs, noticeOf(interval, page));
    return diff ? { ...diff, time: interval.time } : [];
  });
}

export class Logging extends Lrc<Reduced> {
  override initialLog(): Log {
    return { syn: 0, wsl: false, wrote: false, buffer: [], fetched: [] };
  }

  override initialStable(): Reduced['stable'] {
    return { entries: [], collected: [] };
  }

  protected override write(node: Process, page: string, operation: Write): void {
    Object.assign(node.state.log, { wsl: true, wrote: true });
    super.write(node, page, operation);
  }

  protected override advanceClock(node: Process): void {
    super.advanceClock(node);
    node.state.log.wrote = false;
    node.state.log.wsl ||= this.params.flagIncrements;
  }

  /** Counts a synchronisation, and logs it in memory if it has changed T. */
  protected logSynchronisation(node: Process, before: Vector, always = false): void {
    const { log, clock, intervals } = node.state;
    if (++log.syn <= lastLogged(node) || (atMost(clock, before) && !always)) return;
    const notices = between(intervals, before, clock).filter(({ creator }) => creator !== node.index);
    log.buffer.push(this.entryFor(log.syn, clock, notices));
  }

  entryFor(syn: number, time: Vector, notices: readonly Interval[]): Entry {
    return { syn, time, notices };
  }

  /** T[i] goes up at a release that follows any write, also if that write's page has an open notice already. */
  protected override endInterval(node: Process, alwaysLogged = false): void {
    const { state } = node;
    const before = state.clock;
    if (state.dirty.size > 0) this.createInterval(node);
    else if (state.log.wrote) {
      this.advanceClock(node);
      state.intervals = withInterval(state.intervals, { creator: node.index, time: state.clock, pages: [] });
    }
    this.logSynchronisation(node, before, alwaysLogged);
  }

  protected override onGrant(node: Process, { lock, intervals }: Grant): void {
    const before = node.state.clock;
    this.incorporate(node, intervals);
    this.enter(node, lock, before);
  }

  override enter(node: Process, lock: string, before = node.state.clock): void {
    const nested = this.params.flagNestedAcquires && Object.values(node.state.locks).some(({ held }) => held);
    node.state.log.wsl ||= nested;
    this.logSynchronisation(node, before, nested);
    super.enter(node, lock);
  }

  /** Stable logging. A restored checkpoint may hold entries that were flushed after it was taken. */
  flush(node: Process): void {
    const { log } = node.state;
    const entries = [...node.disk.stable.entries, ...log.buffer.filter(({ syn }) => syn > lastLogged(node))];
    node.store('stable', { ...node.disk.stable, entries });
    Object.assign(log, { wsl: false, buffer: [] });
    node.reach('flush');
  }

  flushIfWritten(node: Process): void {
    if (node.state.log.wsl) this.flush(node);
  }

  /** Intervals end at releases, so a grant ends none. */
  protected override needsInterval(): boolean {
    return false;
  }

  override grant(node: Process, request: LockRequest): void {
    this.flushIfWritten(node);
    super.grant(node, request);
  }

  /** The step of the theorem's proof. */
  override grantFor(node: Process, request: LockRequest): Grant {
    const { index, disk, state } = node;
    const stable = Math.max(disk.stable.entries.at(-1)?.time[index] ?? 0, disk.checkpoint?.clock[index] ?? 0);
    node.assert(
      'logged-before-grant',
      state.clock[index] <= stable,
      `${node.id} grants ${request.lock} with its interval ${state.clock[index]}, whose vector time is not stable.`,
    );
    return super.grantFor(node, request);
  }

  /** The release half of a barrier. */
  logArrival(node: Process): void {
    this.endInterval(node, this.params.barrierFlush === 'always');
  }

  protected override barrier(node: Process): void {
    arriveAtBarrier(node);
    this.logArrival(node);
    this.awaitDeparture(node);
  }

  override awaitDeparture(node: Process): void {
    const { barrierFlush } = this.params;
    const flushes = barrierFlush === 'always' || (barrierFlush === 'if-written' && node.state.log.wsl);
    if (flushes && !this.managesBarrier(node)) this.flush(node);
    super.awaitDeparture(node);
  }

  /** The paper does not say how a barrier's manager recovers. Here it makes each crossing stable before anyone leaves. */
  override gather(node: Process, intervals: readonly Interval[]): void {
    const before = node.state.clock;
    super.gather(node, intervals);
    this.logSynchronisation(node, before, true);
    if (!isReplaying(node)) this.flush(node);
  }

  protected override onDepart(node: Process, departure: Depart, from: string): void {
    const before = node.state.clock;
    super.onDepart(node, departure, from);
    this.logSynchronisation(node, before);
  }

  /** The diffs that a collection discards are saved as part of a checkpoint. */
  protected override onResume(node: Process): void {
    for (const page of this.layout.pages) this.createDiff(node, page);
    const collected = this.diffsToSave(node);
    const copies = byKey(this.layout.pages, (page) => node.state.pages[page].data);
    super.onResume(node);
    node.atomically(() => {
      node.store('stable', { ...node.disk.stable, collected, ...(this.params.collectedCopies && { copies }) });
      saveCheckpoint(node);
    });
  }

  protected override onPageRequest(node: Process, page: string, from: string): void {
    const data = node.disk.stable.copies?.[page];
    if (data) this.send(node, from, { type: 'PAGE', page, data });
    else super.onPageRequest(node, page, from);
  }

  diffsToSave(node: ProcessView): StampedDiff[] {
    return this.layout.pages.flatMap((page) => ownDiffs(node, page));
  }
}
