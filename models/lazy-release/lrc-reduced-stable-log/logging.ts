// The logging protocol (§3.1).

import type { Write } from '../../shared/lock-programs.js';
import { byKey } from '../../shared/registers.js';
import { atMost, type Vector } from '../../shared/vector.js';
import { between, findDiff, noticeOf, withInterval } from '../base/intervals.js';
import { Recoverable } from '../base/recovery.js';
import type { Depart, Grant, Interval, LockRequest } from '../base/types.js';
import {
  lastLogged,
  type Entry,
  type Log,
  type Params,
  type Process,
  type ProcessView,
  type Reduced,
  type StampedDiff,
} from './types.js';

export abstract class Logging extends Recoverable<Reduced, Params> {
  initialLog(): Log {
    return { syn: 0, wsl: false, wrote: false, buffer: [], fetched: [] };
  }

  initialStable(): Reduced['stable'] {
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

  /** T[i] goes up at a release that follows any write, also if that write's page has an open notice already. */
  protected closeInterval(node: Process): void {
    const { state } = node;
    if (state.dirty.size > 0) return this.createInterval(node);
    if (!state.log.wrote) return;
    this.advanceClock(node);
    state.intervals = withInterval(state.intervals, { creator: node.index, time: state.clock, pages: [] });
  }

  /** Counts a synchronisation, and logs it in memory if it has changed T. */
  protected logSynchronisation(node: Process, before: Vector, always = false): void {
    const { log, clock, intervals } = node.state;
    if (++log.syn <= lastLogged(node) || (atMost(clock, before) && !always)) return;
    const notices = between(intervals, before, clock).filter(({ creator }) => creator !== node.index);
    log.buffer.push(this.entryFor(log.syn, clock, notices));
  }

  protected entryFor(syn: number, time: Vector, notices: readonly Interval[]): Entry {
    return { syn, time, notices };
  }

  protected override endInterval(node: Process): void {
    const before = node.state.clock;
    this.closeInterval(node);
    this.logSynchronisation(node, before);
  }

  protected override onGrant(node: Process, { lock, intervals }: Grant): void {
    const before = node.state.clock;
    this.incorporate(node, intervals);
    this.enter(node, lock, before);
  }

  protected override enter(node: Process, lock: string, before = node.state.clock): void {
    const nested = this.params.flagNestedAcquires && Object.values(node.state.locks).some(({ held }) => held);
    node.state.log.wsl ||= nested;
    this.logSynchronisation(node, before, nested);
    super.enter(node, lock);
  }

  /** Stable logging. A restored checkpoint may hold entries that were flushed after it was taken. */
  protected flush(node: Process): void {
    const { log } = node.state;
    const entries = [...node.disk.stable.entries, ...log.buffer.filter(({ syn }) => syn > lastLogged(node))];
    node.store('stable', { ...node.disk.stable, entries });
    Object.assign(log, { wsl: false, buffer: [] });
    node.reach('flush');
  }

  protected flushIfWritten(node: Process): void {
    if (node.state.log.wsl) this.flush(node);
  }

  /** Intervals end at releases, so a grant ends none. */
  protected override needsInterval(): boolean {
    return false;
  }

  protected override grant(node: Process, request: LockRequest): void {
    this.flushIfWritten(node);
    super.grant(node, request);
  }

  /** The step of the theorem's proof. */
  protected override grantFor(node: Process, request: LockRequest): Grant {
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
  protected logArrival(node: Process): void {
    const before = node.state.clock;
    this.closeInterval(node);
    this.logSynchronisation(node, before, this.params.barrierFlush === 'always');
  }

  protected override arriveAfresh(node: Process): void {
    this.logArrival(node);
    this.awaitDeparture(node);
  }

  protected override awaitDeparture(node: Process): void {
    const { barrierFlush } = this.params;
    const flushes = barrierFlush === 'always' || (barrierFlush === 'if-written' && node.state.log.wsl);
    if (flushes && !this.managesBarrier(node)) this.flush(node);
    super.awaitDeparture(node);
  }

  /** The paper does not say how a barrier's manager recovers. Here it makes each crossing stable before anyone leaves. */
  protected override gather(node: Process, intervals: readonly Interval[]): void {
    const before = node.state.clock;
    super.gather(node, intervals);
    this.logSynchronisation(node, before, true);
    if (!this.isReplaying(node)) this.flush(node);
  }

  protected override onDepart(node: Process, departure: Depart, from: string): void {
    const before = node.state.clock;
    super.onDepart(node, departure, from);
    this.logSynchronisation(node, before);
  }

  /** The node's own diffs in memory: its share of the data log. */
  protected ownDiffs(node: ProcessView, page: string): StampedDiff[] {
    return this.ownIntervals(node, page).flatMap((interval) => {
      const diff = findDiff(node.state.diffs, noticeOf(interval, page));
      return diff ? { ...diff, time: interval.time } : [];
    });
  }

  /** The diffs that a collection discards are saved as part of a checkpoint. */
  protected override onResume(node: Process): void {
    for (const page of this.layout.pages) this.createDiff(node, page);
    const collected = this.diffsToSave(node);
    const copies = byKey(this.layout.pages, (page) => node.state.pages[page].data);
    super.onResume(node);
    node.atomically(() => {
      node.store('stable', { ...node.disk.stable, collected, ...(this.params.collectedCopies && { copies }) });
      this.takeCheckpoint(node);
    });
  }

  protected override onPageRequest(node: Process, page: string, from: string): void {
    const data = node.disk.stable.copies?.[page];
    if (data) this.send(node, from, { type: 'PAGE', page, data });
    else super.onPageRequest(node, page, from);
  }

  protected diffsToSave(node: ProcessView): StampedDiff[] {
    return this.layout.pages.flatMap((page) => this.ownDiffs(node, page));
  }
}
