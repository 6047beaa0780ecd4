// Recovery: the fall back to the consistent checkpoint (§4.4), data collection (§4.5.1), and execution replay (§4.5.2),
// with barriers as in §4.6.

import { copy } from '../../../checker/index.js';
import { atMost, byKey, hasNext, nextOperation } from '../../../checker/kit/index.js';
import { strikeTenures, wasPending } from '../base/durable-locks.js';
import { between, changedWords, diffsOf, findDiff, isCovered, keepDiffs, lackingDiffs } from '../base/intervals.js';
import { logicalTime, noticeOf, ownIntervals, protect, withInterval } from '../base/intervals.js';
import { Recovery } from '../base/recovery.js';
import type { Diff, Interval, Page } from '../base/types.js';
import type { Logging } from './logging.js';
import { now, type Lightweight, type Process, type ProcessView } from './types.js';
import type { Query, Report, Transfer } from './types.js';

function intervalsOf({ state }: ProcessView, creator: number, after: number, upTo = Infinity): Interval[] {
  return state.intervals.filter((it) => it.creator === creator && logicalTime(it) > after && logicalTime(it) <= upTo);
}

/** The node's own intervals for the page that follow the last acquire that invalidated it. */
function sinceInvalidation(node: ProcessView, page: string): Interval[] {
  return ownIntervals(node, page).filter(({ time }) => atMost(node.state.pages[page].applied, time));
}

/** The first phase lasts while logical time has not passed the node's last recovered interval. */
function inFirstPhase(node: ProcessView): boolean {
  const { recovery } = node.state.log;
  return recovery !== null && now(node) <= recovery.lastInterval;
}

function isOverAt({ state }: ProcessView, time: number): boolean {
  const { recovery } = state.log;
  if (!recovery) return false;
  const listed = recovery.acquireList.length > 0 || state.crossed < recovery.crossed;
  const passed = time > Math.max(recovery.lastInterval, recovery.lastTag);
  // A node that had got through the collection would have restarted from the consistent checkpoint.
  return (!listed && passed) || state.collection === 'under-way';
}

/** Takes the next entry of acquireList, if it is for the present logical time. */
function takeListed(node: Process): readonly Interval[] | undefined {
  const list = node.state.log.recovery?.acquireList;
  return list?.[0]?.time === now(node) ? list.shift()?.intervals : undefined;
}

export class Replay extends Recovery<Lightweight, Logging> {
  /** Looking at the other nodes is costly for the search, so it is done only where failures can overlap. */
  constructor(
    rules: Logging,
    private readonly failuresMayOverlap: boolean,
  ) {
    super(rules);
  }

  override restart(node: Process): void {
    if (!node.disk.stable.recalled && !this.mustFallBack(node)) return super.restart(node);
    node.atomically(() => {
      if (!node.disk.stable.recalled) this.recallAll(node);
      node.store('stable', { ...node.disk.stable, recalled: false });
      this.restore(node, { replay: false });
    });
    this.rejoin(node);
  }

  /** §4.4: after multiple faults, or a single one while the consistent checkpoint is being saved. */
  mustFallBack(node: Process): boolean {
    const { stable, checkpoint } = node.disk;
    if (stable.part && checkpoint?.collection !== 'done') return true;
    return this.failuresMayOverlap && node.others.some((id) => !node.isUp(id) || node.peek(id).state.mode !== 'live');
  }

  /** The paper gives no protocol for rolling all processes back, so it is one step. */
  private recallAll(node: Process): void {
    const complete = node.at(this.rules.layout.barrierManager, (manager: Process) => manager.disk.stable.complete);
    for (const id of node.all) {
      node.at(id, (other: Process) => {
        const part = complete ? other.disk.stable.part : null;
        other.store('checkpoint', part);
        other.store('stable', { part, complete, recalled: true });
        if (this.rules.durableLocks) strikeTenures(other, this.rules.layout, part?.application.next ?? 0);
      });
    }
    for (const id of node.others) node.kill(id);
    node.reach('global-rollback');
  }

  // Data collection. The paper first asks who has the node's intervals and diffs, and then fetches them; here the first
  // answer carries them.

  /** A node that was rolled back with all others has nothing to repeat, and so nothing to ask. */
  protected override query(node: Process): Query | null {
    const { log, crossed, repeating } = node.state;
    if (!repeating) return null;
    log.recovery = { acquireList: [], barrierList: new Map(), crossed, lastInterval: 0, lastTag: 0 };
    const lastSent = byKey(node.others, (id) => log.sent[id].at(-1)?.before[node.all.indexOf(id)] ?? 0);
    return { checkpointTime: now(node), recorded: log.recorded, lastSent, crossed };
  }

  protected override report(node: Process, query: Query | null, restarted: string): Report | null {
    if (!query) return null;
    const { clock, intervals, diffs, pages, log, crossed } = node.state;
    const { layout } = this.rules;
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
      copies: layout.pages.filter((page) => layout.managerOf[page] === restarted && pages[page].data),
      brought: (restarted === layout.barrierManager ? since(log.sentToManager) : []).map(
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

  protected override onReport(node: Process, received: Report | null, from: string): void {
    const { state } = node;
    const { log } = state;
    const { recovery } = log;
    if (!received || !recovery) return;
    const report = copy(received);
    for (const interval of report.intervals) {
      state.intervals = withInterval(state.intervals, interval);
      log.recorded = Math.max(log.recorded, logicalTime(interval));
    }
    keepDiffs(state, report.diffs);
    this.rebuildSentLog(node, report.received, from);
    for (const { tag = 0 } of report.received) recovery.lastTag = Math.max(recovery.lastTag, tag);
    for (const page of report.copies) state.pages[page].copyset.add(from);
    for (const { intervals, ...entry } of report.sent) {
      log.received[from].push(entry);
      recovery.acquireList.push({ time: entry.before[node.index], intervals });
    }
    recovery.acquireList.sort((a, b) => a.time - b.time);
    for (const { crossing, ...entry } of report.gathered) log.sentToManager.set(crossing, entry);
    if (!this.rules.managesBarrier(node)) return;
    recovery.crossed = Math.max(recovery.crossed, report.crossed);
    for (const { crossing, intervals } of report.brought)
      recovery.barrierList.set(crossing, intervals.reduce(withInterval, recovery.barrierList.get(crossing) ?? []));
  }

  rebuildSentLog(node: Process, entries: readonly Transfer[], peer: string): void {
    node.state.log.sent[peer].push(...entries);
  }

  // Execution replay

  protected override beginReplay(node: Process): void {
    super.beginReplay(node);
    const { recovery, recorded } = node.state.log;
    if (!recovery) return this.goLive(node);
    recovery.lastInterval = recorded;
    recovery.lastTag = Math.max(recovery.lastTag, this.lastDiffTag(node));
    this.finishIfOver(node);
  }

  lastDiffTag({ state, index }: ProcessView): number {
    return Math.max(0, ...state.diffs.map(({ creator, tag = 0 }) => (creator === index ? tag : 0)));
  }

  /** The replay ends when the synchronisation that takes logical time far enough is due. */
  protected replayIsOver(node: Process): boolean {
    return isOverAt(node, now(node) + 1) && hasNext(node) && !('key' in nextOperation(node));
  }

  private finishIfOver(node: Process): void {
    if (isOverAt(node, now(node))) this.goLive(node);
  }

  protected override goLive(node: Process): void {
    if (node.state.log.recovery) this.recoverPageState(node, Infinity);
    node.state.log.recovery = null;
    super.goLive(node);
  }

  /** An acquire that is not listed was local, unless the node was still waiting for it when it crashed. */
  protected replayAcquire(node: Process, lock: string): void {
    this.rules.tick(node);
    const intervals = takeListed(node);
    if (intervals) {
      this.preparePages(node, intervals);
      this.rules.incorporate(node, intervals);
    } else if (this.rules.durableLocks && wasPending(node, lock)) {
      // The ideal lock service swaps the old request for the new. With neither, a second replay would take it for local.
      return node.atomically(() => {
        this.goLive(node);
        this.acquireAfresh(node, () => this.rules.acquire(node, lock));
      });
    }
    this.rules.enter(node, lock);
    this.finishIfOver(node);
  }

  /** A manager repeats a crossing only if some client has left it. At any other, the node arrives anew. */
  protected replayBarrier(node: Process): void {
    this.rules.tick(node);
    const { log, crossed } = node.state;
    const wasLeft = log.recovery !== null && crossed < log.recovery.crossed;
    const intervals = wasLeft ? log.recovery?.barrierList.get(crossed) : takeListed(node);
    if (!intervals) {
      this.goLive(node);
      this.rules.createInterval(node);
      return this.rules.awaitDeparture(node);
    }
    this.preparePages(node, intervals);
    if (!inFirstPhase(node)) this.rules.createInterval(node);
    this.crossAgain(node, intervals);
    this.finishIfOver(node);
  }

  /** Before a listed synchronisation brings these intervals. In the first phase they create no interval here. */
  private preparePages(node: Process, intervals: readonly Interval[]): void {
    node.reach(inFirstPhase(node) ? 'first-phase-acquire' : 'second-phase-acquire');
    if (!inFirstPhase(node)) return this.recoverPageState(node, now(node));
    for (const incoming of intervals.filter((interval) => !isCovered(interval, node.state.clock)))
      for (const page of incoming.pages) if (node.state.pages[page].twin) this.dropTwin(node, page, incoming);
  }

  /** Fig. 4.4: in the first phase, an incoming notice creates a diff only if that diff was lost. */
  private dropTwin(node: Process, page: string, incoming: Interval): void {
    const entry = node.state.pages[page];
    const past = sinceInvalidation(node, page).filter((own) => !isCovered(incoming, own.time));
    const lost = lackingDiffs(node, page, past).map((own) => noticeOf(own, page));
    if (lost.length > 0) {
      this.advanceTwin(entry, diffsOf(node, page, past));
      this.rules.createDiff(node, page, lost.at(-1), lost);
      node.reach('diff-rebuilt');
    }
    entry.twin = null;
  }

  advanceTwin(entry: Page, diffs: readonly Diff[]): void {
    for (const { words } of diffs) entry.twin = { ...entry.twin, ...words };
  }

  /** The page state recovery procedure. A diff whose tag is not before `time` counts as not yet made. */
  private recoverPageState(node: Process, time: number): void {
    const { pages, dirty } = node.state;
    dirty.clear();
    for (const [page, entry] of Object.entries(pages)) {
      if (!entry.twin) continue;
      const notices = sinceInvalidation(node, page);
      const made = diffsOf(node, page, notices).filter(({ tag = 0 }) => tag < time);
      this.advanceTwin(entry, made);
      const last = notices.at(-1);
      if (last && !findDiff(made, noticeOf(last, page))) continue;
      if (Object.keys(changedWords(entry.twin, entry.data ?? {})).length > 0) dirty.add(page);
      else protect(entry);
    }
  }
}
