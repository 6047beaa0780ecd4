// Fig. 3 while nothing has failed, and the checkpoints of §3.2.

import type { Action } from '../../../checker/index.js';
import { openRequests } from '../base/durable-locks.js';
import { findDiff, noticeOf } from '../base/intervals.js';
import type { Depart, Grant, Host, Interval, LockRequest, Notice } from '../base/types.js';
import { FixedIntervals } from './intervals.js';
import type { Log, LogRecord, NoticesAndDiffs, Process, ProcessView, Receipt } from './types.js';

export abstract class Logging extends FixedIntervals {
  initialLog(): Log {
    return { count: 0, tail: [], flushedFor: {} };
  }

  initialStable(): LogRecord[] {
    return [];
  }

  protected record(node: Process, receipt: Receipt): void {
    const { log } = node.state;
    log.tail.push({ ...receipt, number: ++log.count });
  }

  protected flush(node: Process): void {
    const { log } = node.state;
    if (log.tail.length === 0) return;
    node.store('stable', [...node.disk.stable, ...log.tail]);
    log.tail = [];
    node.reach('flush');
  }

  /** Acquire. */
  protected override onGrant(node: Process, { lock, intervals }: Grant): void {
    this.incorporate(node, intervals);
    this.enter(node, lock, intervals);
  }

  /** An acquire that needs no message has an empty record, so that records and acquires stay in step. */
  protected override enter(node: Process, lock: string, notices: readonly Interval[] = []): void {
    if (!this.isReplaying(node)) this.record(node, { notices });
    super.enter(node, lock);
  }

  /** Read Fault Handler. It logs the diffs, and not the page. */
  protected override validate(node: Process, page: string): void {
    const { waiting, diffs } = node.state;
    const received = this.unapplied(node, page).flatMap((interval) => findDiff(diffs, noticeOf(interval, page)) ?? []);
    if (waiting) this.record(node, { page, diffs: received });
    super.validate(node, page);
  }

  /** Read Request Server. */
  protected override onDiffRequest(node: Process, page: string, wanted: readonly Notice[], from: string): void {
    this.flush(node);
    super.onDiffRequest(node, page, wanted, from);
  }

  protected override onPageRequest(node: Process, page: string, from: string): void {
    this.flush(node);
    super.onPageRequest(node, page, from);
  }

  /** The ideal lock service has no message for a request, so its arrival at a busy holder is a step here. */
  override actions(): Record<string, Action<Host<NoticesAndDiffs>>> {
    if (!this.durableLocks || this.params.flushAt === 'grant') return super.actions();
    return {
      ...super.actions(),
      'take request': {
        optional: true,
        when: (node) => this.unseenRequests(node).length > 0,
        run: (node) => this.flushForRequest(node, node.choose(this.unseenRequests(node))),
      },
    };
  }

  private unseenRequests(node: ProcessView): LockRequest[] {
    const { mode, locks, log } = node.state;
    if (mode !== 'live') return [];
    const busy = this.layout.locks.filter((lock) => locks[lock].held && !(lock in log.flushedFor));
    return busy.flatMap((lock) => openRequests(node, lock));
  }

  protected override onForward(node: Process, request: LockRequest): void {
    if (this.params.flushAt === 'request') this.flushForRequest(node, request);
    super.onForward(node, request);
  }

  /** Acquire Server, before "wait until lock is released". */
  protected flushForRequest(node: Process, { lock, requester }: LockRequest): void {
    this.flushForLock(node);
    node.state.log.flushedFor[lock] = requester;
  }

  /** Acquire Server, after the wait. A request that found the lock free has not been flushed for yet. */
  protected override grant(node: Process, request: LockRequest): void {
    const { flushedFor } = node.state.log;
    if (flushedFor[request.lock] !== request.requester) this.flushForLock(node);
    delete flushedFor[request.lock];
    super.grant(node, request);
  }

  protected flushForLock(node: Process): void {
    this.flush(node);
  }

  /** The paper has no barriers. Here an arrival is flushed for like a grant, and a departure is logged like one. */
  protected override awaitDeparture(node: Process): void {
    if (!this.managesBarrier(node)) this.flush(node);
    super.awaitDeparture(node);
  }

  protected override gather(node: Process, notices: readonly Interval[]): void {
    super.gather(node, notices);
    if (this.isReplaying(node)) return;
    this.record(node, { notices });
    this.flush(node);
  }

  protected override onDepart(node: Process, departure: Depart, from: string): void {
    this.record(node, { notices: departure.intervals });
    super.onDepart(node, departure, from);
  }

  /** §3.2: flush, save, and then discard the log. */
  protected override takeCheckpoint(node: Process): void {
    this.flush(node);
    super.takeCheckpoint(node);
    if (node.disk.stable.length > 0) node.store('stable', []);
  }
}
