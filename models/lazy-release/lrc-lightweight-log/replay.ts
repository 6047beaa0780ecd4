// Execution replay (§4.5.2, §4.6). The first phase lasts while logical time has not passed the node's last recovered
// interval. The replay ends when the synchronisation that takes logical time far enough is due, or with the program.

import { hasNext, nextOperation } from '../../shared/lock-programs.js';
import type { Vector } from '../../shared/vector.js';
import { wasPending } from '../base/durable-locks.js';
import { changedWords, findDiff, isCovered, noticeOf } from '../base/intervals.js';
import type { Diff, Interval, Notice } from '../base/types.js';
import { DataCollection } from './data-collection.js';
import { now, type Process, type ProcessView } from './types.js';

export abstract class Replay extends DataCollection {
  protected override beginReplay(node: Process): void {
    super.beginReplay(node);
    const { recovery, recorded } = node.state.log;
    if (!recovery) return this.goLive(node);
    recovery.lastInterval = recorded;
    recovery.lastTag = Math.max(recovery.lastTag, this.lastDiffTag(node));
    this.finishIfOver(node);
  }

  protected lastDiffTag({ state, index }: ProcessView): number {
    return Math.max(0, ...state.diffs.map(({ creator, tag = 0 }) => (creator === index ? tag : 0)));
  }

  private inFirstPhase(node: ProcessView): boolean {
    const { recovery } = node.state.log;
    return recovery !== null && now(node) <= recovery.lastInterval;
  }

  private isOverAt(node: ProcessView, time: number): boolean {
    const { log, crossed, collection } = node.state;
    const { recovery } = log;
    if (!recovery) return false;
    const listed = recovery.acquireList.length > 0 || crossed < recovery.crossed;
    const passed = time > Math.max(recovery.lastInterval, recovery.lastTag);
    // A node that had got through the collection would have restarted from the consistent checkpoint.
    return (!listed && passed) || collection === 'under-way';
  }

  private finishIfOver(node: Process): void {
    if (this.isOverAt(node, now(node))) this.goLive(node);
  }

  protected override goLive(node: Process): void {
    if (node.state.log.recovery) this.recoverPageState(node, Infinity);
    node.state.log.recovery = null;
    super.goLive(node);
  }

  /** The recovery ends in a step of its own, so that blocked requests can be served before the next operation. */
  protected override run(node: Process): void {
    const ends = this.isOverAt(node, now(node) + 1) && hasNext(node) && !('key' in nextOperation(node));
    if (ends) this.goLive(node);
    else super.run(node);
  }

  /** Takes the next entry of acquireList, if it is for the present logical time. */
  private takeListed(node: Process): readonly Interval[] | undefined {
    const list = node.state.log.recovery?.acquireList;
    return list?.[0]?.time === now(node) ? list.shift()?.intervals : undefined;
  }

  private prepareListed(node: Process): void {
    if (this.inFirstPhase(node)) return node.reach('first-phase-acquire');
    node.reach('second-phase-acquire');
    this.recoverPageState(node, now(node));
  }

  /** An acquire that is not listed was local, unless the node was still waiting for it when it crashed. */
  protected replayAcquire(node: Process, lock: string): void {
    const intervals = this.takeListed(node);
    if (intervals) {
      this.prepareListed(node);
      this.incorporate(node, intervals);
    } else if (this.durableLocks && wasPending(node, lock)) {
      this.goLive(node);
      return this.acquireAfresh(node, lock);
    }
    this.enter(node, lock);
    this.finishIfOver(node);
  }

  /** A manager repeats a crossing only if some client has left it. At any other, the node arrives anew. */
  protected replayBarrier(node: Process): void {
    const { log, crossed } = node.state;
    const wasLeft = log.recovery !== null && crossed < log.recovery.crossed;
    const intervals = wasLeft ? log.recovery?.barrierList.get(crossed) : this.takeListed(node);
    if (!intervals) {
      this.goLive(node);
      return this.arriveAfresh(node);
    }
    this.prepareListed(node);
    if (!this.inFirstPhase(node)) this.createInterval(node);
    this.crossAgain(node, intervals);
    this.finishIfOver(node);
  }

  /** In the first phase no interval is created, and a diff only if it was lost (Fig. 4.4). */
  protected override applyNotices(node: Process, incoming: Interval, seen: Vector): void {
    if (!this.inFirstPhase(node)) return super.applyNotices(node, incoming, seen);
    for (const page of incoming.pages) {
      if (node.state.pages[page].twin) this.rebuildLostDiff(node, page, incoming);
      node.state.pages[page].twin = null;
      this.invalidate(node, page);
    }
  }

  private rebuildLostDiff(node: Process, page: string, incoming: Interval): void {
    const past = this.sinceInvalidation(node, page).filter((own) => !isCovered(incoming, own.time));
    const lost = past.map((own) => noticeOf(own, page)).filter((notice) => !findDiff(node.state.diffs, notice));
    if (lost.length === 0) return;
    this.advanceTwin(node, page, this.diffsOf(node, page, past));
    this.createDiffFor(node, page, lost, lost.at(-1));
    node.reach('diff-rebuilt');
  }

  protected override createDiff(node: Process, page: string, notice?: Notice): void {
    this.createDiffFor(node, page, this.openNotices(node, page), notice);
  }

  /** The paper has one open notice in mind. There are more if the only node that had fetched a diff has lost it. */
  private createDiffFor(node: Process, page: string, open: readonly Notice[], notice?: Notice): void {
    if (!this.params.mergeLostDiffs || open.length < 2) return super.createDiff(node, page, notice);
    super.createDiff(node, page, open[0]);
    for (const later of open.slice(1)) this.keepOwnDiff(node, { ...later, words: {} });
  }

  /** The node's own intervals for the page that follow the last acquire that invalidated it. */
  private sinceInvalidation(node: ProcessView, page: string): Interval[] {
    const { applied } = node.state.pages[page];
    return this.ownIntervals(node, page).filter(({ time }) => applied.every((count, index) => count <= time[index]));
  }

  private diffsOf(node: ProcessView, page: string, intervals: readonly Interval[]): Diff[] {
    return intervals.flatMap((interval) => findDiff(node.state.diffs, noticeOf(interval, page)) ?? []);
  }

  protected advanceTwin(node: Process, page: string, diffs: readonly Diff[]): void {
    const entry = node.state.pages[page];
    for (const { words } of diffs) entry.twin = { ...entry.twin, ...words };
  }

  /** The page state recovery procedure. A diff whose tag is not before `time` counts as not yet made. */
  private recoverPageState(node: Process, time: number): void {
    const { pages, dirty } = node.state;
    dirty.clear();
    for (const [page, entry] of Object.entries(pages)) {
      if (!entry.twin) continue;
      const notices = this.sinceInvalidation(node, page);
      const made = this.diffsOf(node, page, notices).filter(({ tag = 0 }) => tag < time);
      this.advanceTwin(node, page, made);
      const last = notices.at(-1);
      if (last && !findDiff(made, noticeOf(last, page))) continue;
      if (Object.keys(changedWords(entry.twin, entry.data ?? {})).length > 0) dirty.add(page);
      else this.protect(node, page);
    }
  }
}
