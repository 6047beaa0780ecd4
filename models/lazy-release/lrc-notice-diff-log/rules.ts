// The `in_recovery` branches of Fig. 3, with the restart and the end of recovery from §3.3.

import { withDiff } from '../base/intervals.js';
import type { Interval, Message } from '../base/types.js';
import { Logging } from './logging.js';
import type { LogRecord, NoticesAndDiffs, Process, ProcessView } from './types.js';

export class NoticeDiffLog extends Logging {
  /** The restart tells the others nothing. The exchange stands for the timeouts of §3.3, which repeat lost requests. */
  protected query(): null {
    return null;
  }

  protected report(): null {
    return null;
  }

  protected onReport(): void {}

  private nextRecord({ disk, state }: ProcessView): LogRecord | undefined {
    return disk.stable.find(({ number }) => number === state.log.count + 1);
  }

  /** §3.3: recovery is complete "when the entire log is consumed". */
  protected override run(node: Process): void {
    if (this.isReplaying(node) && this.params.replayEnd === 'last-record' && !this.nextRecord(node)) this.goLive(node);
    else super.run(node);
  }

  private takeNotices(node: Process, record: LogRecord): readonly Interval[] {
    node.state.log.count++;
    node.assert('replay-follows-log', 'notices' in record, `${node.id} synchronises where its log has a miss.`);
    return 'notices' in record ? record.notices : [];
  }

  protected replayAcquire(node: Process, lock: string): void {
    const record = this.nextRecord(node);
    if (!record) return this.goLive(node);
    this.incorporate(node, this.takeNotices(node, record));
    node.reach('acquire-replayed');
    this.enter(node, lock);
  }

  protected replayBarrier(node: Process): void {
    this.createInterval(node);
    const record = this.nextRecord(node);
    if (record) return this.crossAgain(node, this.takeNotices(node, record));
    this.goLive(node);
    this.awaitDeparture(node);
  }

  protected override fault(node: Process, page: string): void {
    const { state } = node;
    const needsCopy = this.params.firstTouch === 'manager-copy' && !state.pages[page].data;
    const remote = needsCopy || this.unapplied(node, page).length > 0;
    if (!this.isReplaying(node) || !remote) return super.fault(node, page);
    const record = this.nextRecord(node);
    if (!record) return this.goLive(node);
    state.log.count++;
    const fits = 'page' in record && record.page === page;
    node.assert('replay-follows-log', fits, `${node.id} misses on page ${page} where its log has no such miss.`);
    for (const diff of fits ? record.diffs : []) state.diffs = withDiff(state.diffs, diff);
    state.pages[page].data ??= this.zeros(page);
    node.reach('miss-replayed');
    this.validate(node, page);
  }

  /** §2: recovery involves no other node. A REPORT belongs to the other node's restart. */
  override send(node: Process, to: string, message: Message<NoticesAndDiffs>): void {
    const silent = !this.isReplaying(node) || message.type === 'REPORT';
    node.assert('local-recovery', silent, `${node.id} sends ${message.type} to ${to} during its replay.`);
    super.send(node, to, message);
  }
}
