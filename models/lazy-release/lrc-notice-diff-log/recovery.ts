// The `in_recovery` branches of Fig. 3, with the checkpoints of §3.2 and the restart and the end of recovery of §3.3.
// The restart tells the others nothing. Its exchange stands for the timeouts of §3.3, which repeat lost requests.

import { zeros } from '../base/initial-state.js';
import { keepDiffs, unapplied } from '../base/intervals.js';
import { Recovery } from '../base/recovery.js';
import type { Interval } from '../base/types.js';
import type { Logging } from './logging.js';
import type { LogRecord, NoticesAndDiffs, Process, ProcessView } from './types.js';

function nextRecord({ disk, state }: ProcessView): LogRecord | undefined {
  return disk.stable.find(({ number }) => number === state.log.count + 1);
}

function takeNotices(node: Process, record: LogRecord): readonly Interval[] {
  node.state.log.count++;
  node.assert('replay-follows-log', 'notices' in record, `${node.id} synchronises where its log has a miss.`);
  return 'notices' in record ? record.notices : [];
}

export class Replay extends Recovery<NoticesAndDiffs, Logging> {
  /** §3.2: flush, save, and then discard the log. */
  protected override takeCheckpoint(node: Process): void {
    this.rules.flush(node);
    super.takeCheckpoint(node);
    if (node.disk.stable.length > 0) node.store('stable', []);
  }

  /** §3.3: recovery is complete "when the entire log is consumed". */
  protected replayIsOver(node: Process): boolean {
    return this.params.replayEnd === 'last-record' && !nextRecord(node);
  }

  protected replayAcquire(node: Process, lock: string): void {
    this.rules.createInterval(node);
    const record = nextRecord(node);
    if (!record) return this.goLive(node);
    this.rules.incorporate(node, takeNotices(node, record));
    node.reach('acquire-replayed');
    this.rules.enter(node, lock);
  }

  protected replayBarrier(node: Process): void {
    this.rules.createInterval(node);
    const record = nextRecord(node);
    if (record) return this.crossAgain(node, takeNotices(node, record));
    this.goLive(node);
    this.rules.awaitDeparture(node);
  }

  protected override replayMiss(node: Process, page: string): void {
    const { state } = node;
    const remote = this.rules.needsCopy(node, page) || unapplied(node, page).length > 0;
    if (!remote) return this.rules.fault(node, page);
    const record = nextRecord(node);
    if (!record) return this.goLive(node);
    state.log.count++;
    const fits = 'page' in record && record.page === page;
    node.assert('replay-follows-log', fits, `${node.id} misses on page ${page} where its log has no such miss.`);
    if (fits) keepDiffs(state, record.diffs);
    state.pages[page].data ??= zeros(this.rules.layout, page);
    node.reach('miss-replayed');
    this.rules.applyDiffs(node, page);
    this.step(node);
  }
}
