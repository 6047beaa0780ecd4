// Fig. 3 while nothing has failed.

import type { Actions, Vector, Write } from '../../../checker/kit/index.js';
import { openRequests } from '../base/durable-locks.js';
import { diffsOf, openNotices, unapplied } from '../base/intervals.js';
import { isReplaying } from '../base/recovery.js';
import { Lrc } from '../base/rules.js';
import type { Depart, Grant, Host, Interval, LockRequest, Message, Notice } from '../base/types.js';
import type { Log, LogRecord, NoticesAndDiffs, Process, ProcessView, Receipt } from './types.js';

export class Logging extends Lrc<NoticesAndDiffs> {
  override initialLog(): Log {
    return { count: 0, tail: [], flushedFor: {} };
  }

  override initialStable(): LogRecord[] {
    return [];
  }

  // Intervals depend on the program alone, as §4 needs: each synchronisation ends one, with a notice for every page
  // written in it. Only the moment at which a diff is cut can depend on a request.

  protected override write(node: Process, page: string, operation: Write): void {
    super.write(node, page, operation);
    node.state.dirty.add(page);
  }

  override acquire(node: Process, lock: string): void {
    this.createInterval(node);
    super.acquire(node, lock);
  }

  protected override endInterval(node: Process): void {
    this.createInterval(node);
  }

  protected override needsInterval(): boolean {
    return false;
  }

  /** A page whose twin a request has taken has given all its writes to an earlier diff. */
  override createInterval(node: Process, seen?: Vector): void {
    super.createInterval(node, seen);
    for (const page of this.layout.pages) if (!node.state.pages[page].twin) this.createDiff(node, page);
  }

  /**
   * One twin can stand for several notices. The diff goes with the oldest, which anyone who knows a later one has. A
   * request names the oldest that its sender lacks, so that the sender gets the diff just cut, as in Fig. 3.
   */
  override createDiff(node: Process, page: string, notice = openNotices(node, page).at(0)): void {
    super.createDiff(node, page, notice);
    for (const other of openNotices(node, page)) this.keepOwnDiff(node, { ...other, words: {} });
  }

  // The log

  record(node: Process, receipt: Receipt): void {
    const { log } = node.state;
    log.tail.push({ ...receipt, number: ++log.count });
  }

  flush(node: Process): void {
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
  override enter(node: Process, lock: string, notices: readonly Interval[] = []): void {
    if (!isReplaying(node)) this.record(node, { notices });
    super.enter(node, lock);
  }

  /** Read Fault Handler. It logs the diffs, and not the page. */
  protected override validate(node: Process, page: string): void {
    if (node.state.waiting) this.record(node, { page, diffs: diffsOf(node, page, unapplied(node, page)) });
    super.validate(node, page);
  }

  /** Read Request Server. */
  override onDiffRequest(node: Process, page: string, wanted: readonly Notice[], from: string): void {
    this.flush(node);
    super.onDiffRequest(node, page, wanted, from);
  }

  protected override onPageRequest(node: Process, page: string, from: string): void {
    this.flush(node);
    super.onPageRequest(node, page, from);
  }

  /** The ideal lock service has no message for a request, so its arrival at a busy holder is a step here. */
  override actions(): Actions<Host<NoticesAndDiffs>> {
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

  flushForLock(node: Process): void {
    this.flush(node);
  }

  /** The paper has no barriers. Here an arrival is flushed for like a grant, and a departure is logged like one. */
  override awaitDeparture(node: Process): void {
    if (!this.managesBarrier(node)) this.flush(node);
    super.awaitDeparture(node);
  }

  override gather(node: Process, notices: readonly Interval[]): void {
    super.gather(node, notices);
    if (isReplaying(node)) return;
    this.record(node, { notices });
    this.flush(node);
  }

  protected override onDepart(node: Process, departure: Depart, from: string): void {
    this.record(node, { notices: departure.intervals });
    super.onDepart(node, departure, from);
  }

  /** §2: recovery involves no other node. */
  override send(node: Process, to: string, message: Message<NoticesAndDiffs>): void {
    node.assert('local-recovery', !isReplaying(node), `${node.id} sends ${message.type} to ${to} during its replay.`);
    super.send(node, to, message);
  }
}
