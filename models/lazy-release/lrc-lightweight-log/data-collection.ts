// What a restarted node gathers from the survivors (§4.5.1, §4.6). The paper first asks who has the node's intervals and
// diffs, and then fetches them; here the first answer carries them.

import { copy } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { between, logicalTime, withDiff, withInterval } from '../base/intervals.js';
import type { Interval } from '../base/types.js';
import { Logging } from './logging.js';
import { now, type Process, type ProcessView, type Query, type Recovery, type Report, type Transfer } from './types.js';

function intervalsOf({ state }: ProcessView, creator: number, after: number, upTo = Infinity): Interval[] {
  return state.intervals.filter((it) => it.creator === creator && logicalTime(it) > after && logicalTime(it) <= upTo);
}

export abstract class DataCollection extends Logging {
  protected query(node: Process): Query | null {
    const { log, crossed } = node.state;
    log.recovery = { acquireList: [], barrierList: new Map(), crossed, lastInterval: 0, lastTag: 0 };
    const lastSent = byKey(node.others, (id) => log.sent[id].at(-1)?.before[node.all.indexOf(id)] ?? 0);
    return { checkpointTime: now(node), recorded: log.recorded, lastSent, crossed };
  }

  protected report(node: Process, query: Query | null, restarted: string): Report | null {
    if (!query) return null;
    const { clock, intervals, diffs, pages, log, crossed } = node.state;
    const p = node.all.indexOf(restarted);
    const tellsDiffs = this.params.diffReports === 'everyone' || clock[p] > query.recorded;
    const since = <Entry>(entries: Map<number, Entry>): [number, Entry][] =>
      [...entries].filter(([crossing]) => crossing >= query.crossed);
    return {
      intervals: intervalsOf(node, p, query.recorded),
      diffs: diffs.filter(({ creator, tag = 0 }) => tellsDiffs && creator === p && tag >= query.checkpointTime),
      received: log.received[restarted].filter(({ before }) => before[node.index] > query.lastSent[node.id]),
      sent: log.sent[restarted]
        .filter(({ before }) => before[p] > query.checkpointTime)
        .map((entry) => ({ ...entry, intervals: between(intervals, entry.before, entry.after) })),
      copies: this.layout.pages.filter((page) => this.layout.managerOf[page] === restarted && pages[page].data),
      brought: (restarted === this.layout.barrierManager ? since(log.sentToManager) : []).map(
        ([crossing, { known, newest }]) => ({ crossing, intervals: intervalsOf(node, node.index, known, newest) }),
      ),
      crossed,
      gathered: since(log.receivedByManager).map(([crossing, { before, after }]) => ({
        crossing,
        known: before[p],
        newest: after[p],
      })),
    };
  }

  protected onReport(node: Process, received: Report | null, from: string): void {
    const { state } = node;
    const { log } = state;
    const { recovery } = log;
    if (!received || !recovery) return;
    const report = copy(received);
    for (const interval of report.intervals) {
      state.intervals = withInterval(state.intervals, interval);
      log.recorded = Math.max(log.recorded, logicalTime(interval));
    }
    for (const diff of report.diffs) state.diffs = withDiff(state.diffs, diff);
    this.rebuildSentLog(node, report.received, from);
    for (const { tag = 0 } of report.received) recovery.lastTag = Math.max(recovery.lastTag, tag);
    for (const page of report.copies) state.pages[page].copyset.add(from);
    for (const { intervals, ...entry } of report.sent) {
      log.received[from].push(entry);
      recovery.acquireList.push({ time: entry.before[node.index], intervals });
    }
    recovery.acquireList.sort((a, b) => a.time - b.time);
    for (const { crossing, ...entry } of report.gathered) log.sentToManager.set(crossing, entry);
    if (this.managesBarrier(node)) this.listCrossings(recovery, report);
  }

  protected rebuildSentLog(node: Process, entries: readonly Transfer[], peer: string): void {
    node.state.log.sent[peer].push(...entries);
  }

  private listCrossings(recovery: Recovery, { brought, crossed }: Report): void {
    recovery.crossed = Math.max(recovery.crossed, crossed);
    for (const { crossing, intervals } of brought) {
      const all = [...(recovery.barrierList.get(crossing) ?? []), ...intervals];
      recovery.barrierList.set(crossing, all.reduce(withInterval, []));
    }
  }
}
