// Pages, intervals and diffs: the part of Fig. 3.1 that keeps memory coherent.

import { wordsOn } from '../../shared/lock-programs.js';
import { byKey } from '../../shared/registers.js';
import { increment, type Vector } from '../../shared/vector.js';
import {
  changedWords,
  findDiff,
  inCausalOrder,
  isCovered,
  logicalTime,
  noticeOf,
  withDiff,
  withInterval,
} from './intervals.js';
import type {
  Diff,
  Extension,
  Interval,
  Layout,
  LrcNode,
  LrcParams,
  LrcView,
  Message,
  Notice,
  Words,
} from './types.js';

export abstract class Coherence<E extends Extension, P extends LrcParams = LrcParams> {
  constructor(
    readonly params: P,
    readonly layout: Layout,
  ) {}

  /** Goes on with whatever needed the page. */
  protected abstract afterFault(node: LrcNode<E>): void;

  /** Every message of the base leaves through here. */
  send(node: LrcNode<E>, to: string, message: Message<E>): void {
    node.send(to, message);
  }

  /** Sends a request, and remembers it until it is answered. */
  protected ask(node: LrcNode<E>, to: string, message: Message<E>): void {
    node.state.unanswered[to] = message;
    this.send(node, to, message);
  }

  /** The vector time that covers exactly the interval records that the node has. */
  protected recordedTime(node: LrcView<E>): Vector {
    return node.state.clock;
  }

  /** Gives a new interval its logical time. */
  protected advanceClock(node: LrcNode<E>): void {
    node.state.clock = increment(node.state.clock, node.index);
  }

  /** CreateInterval. With lazy diffs the pages stay writable, so later writes end up under these same notices. */
  protected createInterval(node: LrcNode<E>, seen: Vector = node.state.clock): void {
    const { state, index } = node;
    if (state.dirty.size === 0) return;
    this.advanceClock(node);
    const pages = [...state.dirty].sort();
    const time = seen.with(index, state.clock[index]);
    state.intervals = withInterval(state.intervals, { creator: index, time, pages });
    state.dirty.clear();
    for (const lock of Object.values(state.locks)) lock.covered = true;
    if (this.params.diffs === 'eager') for (const page of pages) this.createDiff(node, page);
  }

  /** The node's own intervals that have a notice for the page, oldest first. */
  protected ownIntervals(node: LrcView<E>, page: string): Interval[] {
    return node.state.intervals.filter(({ creator, pages }) => creator === node.index && pages.includes(page));
  }

  /** The node's own notices for the page that have no diff yet. There is at most one, and then the page has a twin. */
  protected openNotices(node: LrcView<E>, page: string): Notice[] {
    return this.ownIntervals(node, page)
      .map((interval) => noticeOf(interval, page))
      .filter((notice) => !findDiff(node.state.diffs, notice));
  }

  /** Cuts the diff of a page that has a twin, and drops the twin. */
  protected createDiff(node: LrcNode<E>, page: string, notice = this.openNotices(node, page).at(-1)): void {
    const entry = node.state.pages[page];
    if (!entry.twin || !entry.data) return;
    if (notice) this.keepOwnDiff(node, { ...notice, words: changedWords(entry.twin, entry.data) });
    this.protect(node, page);
  }

  protected keepOwnDiff(node: LrcNode<E>, diff: Diff): void {
    node.state.diffs = withDiff(node.state.diffs, diff);
  }

  protected protect(node: LrcNode<E>, page: string): void {
    node.state.pages[page].twin = null;
    node.state.pages[page].status = 'read-only';
  }

  /** IncorporateIntervals. */
  protected incorporate(node: LrcNode<E>, intervals: readonly Interval[]): void {
    const { state } = node;
    const before = state.clock;
    for (const interval of intervals) {
      if (isCovered(interval, state.clock)) continue;
      state.intervals = withInterval(state.intervals, interval);
      state.clock = state.clock.with(interval.creator, logicalTime(interval));
      const seen = this.params.stamp === 'as-printed' ? state.clock : before;
      this.applyNotices(node, interval, seen);
    }
  }

  /** `seen` is the vector time for an interval that these notices force to end. */
  protected applyNotices(node: LrcNode<E>, { pages }: Interval, seen: Vector): void {
    for (const page of pages) {
      if (node.state.pages[page].twin) this.saveConcurrentWrites(node, page, seen);
      this.invalidate(node, page);
    }
  }

  /** Another node's notice has come for a page that this one is writing. */
  protected saveConcurrentWrites(node: LrcNode<E>, page: string, seen: Vector): void {
    node.reach('concurrent-writers');
    if (node.state.dirty.has(page)) this.createInterval(node, seen);
    this.createDiff(node, page);
  }

  protected invalidate(node: LrcNode<E>, page: string): void {
    node.state.pages[page].status = 'invalid';
  }

  protected zeros(page: string): Words {
    return byKey(wordsOn(this.layout, page), () => 0);
  }

  /** PageFaultHandler, for an invalid page. It ends in `afterFault`, now or when the answers are in. */
  protected fault(node: LrcNode<E>, page: string): void {
    const { state } = node;
    const manager = this.layout.managerOf[page];
    const needsCopy = this.params.firstTouch === 'manager-copy' || state.collection === 'done';
    if (!state.pages[page].data && needsCopy) {
      state.waiting = { for: 'page', page };
      return this.ask(node, manager, { type: 'PAGE_REQUEST', page });
    }
    state.pages[page].data ??= this.zeros(page);
    this.fetchDiffs(node, page);
  }

  /** Other nodes' intervals whose diffs the local copy lacks. */
  protected unapplied(node: LrcView<E>, page: string): Interval[] {
    const { intervals, pages } = node.state;
    return intervals.filter(
      (interval) =>
        interval.creator !== node.index && interval.pages.includes(page) && !isCovered(interval, pages[page].applied),
    );
  }

  protected fetchDiffs(node: LrcNode<E>, page: string): void {
    const missing = inCausalOrder(this.unapplied(node, page)).filter(
      (interval) => !findDiff(node.state.diffs, noticeOf(interval, page)),
    );
    if (missing.length === 0) return this.validate(node, page);
    node.state.waiting = { for: 'diffs', page };
    // §3.2: a node that wrote the page in an interval has the page's diffs for all intervals before that one.
    const sourceOf = (interval: Interval): Interval =>
      this.params.fetchFrom === 'creators'
        ? interval
        : (missing.findLast(({ time }) => isCovered(interval, time)) ?? interval);
    node.all.forEach((id, index) => {
      const wanted = missing.filter((it) => sourceOf(it).creator === index).map((it) => noticeOf(it, page));
      if (wanted.length > 0) this.ask(node, id, { type: 'DIFF_REQUEST', page, wanted });
    });
  }

  /** DiffRequestServer. */
  protected onDiffRequest(node: LrcNode<E>, page: string, wanted: readonly Notice[], from: string): void {
    const diffs = wanted.flatMap((notice) => {
      if (findDiff(this.openNotices(node, page), notice)) this.createDiff(node, page, notice);
      const diff = findDiff(node.state.diffs, notice);
      node.assert(
        'diffs-available',
        diff !== undefined,
        `${from} asks ${node.id} for the diff of page ${page} from ${node.all[notice.creator]}'s interval ` +
          `${notice.interval}, which ${node.id} neither has nor can make.`,
      );
      return diff ?? [];
    });
    this.send(node, from, { type: 'DIFFS', page, diffs });
  }

  protected onDiffs(node: LrcNode<E>, page: string, diffs: readonly Diff[], from: string): void {
    const { state } = node;
    if (state.unanswered[from]?.type !== 'DIFF_REQUEST') return;
    delete state.unanswered[from];
    for (const diff of diffs) state.diffs = withDiff(state.diffs, diff);
    node.reach('diff-fetched');
    if (Object.keys(state.unanswered).length === 0) this.validate(node, page);
  }

  protected applicationOrder(intervals: readonly Interval[]): Interval[] {
    return inCausalOrder(intervals);
  }

  /** Applies the diffs that the copy lacks, in timestamp order. */
  protected validate(node: LrcNode<E>, page: string): void {
    const { state } = node;
    const entry = state.pages[page];
    for (const interval of this.applicationOrder(this.unapplied(node, page))) {
      entry.data = { ...entry.data, ...findDiff(state.diffs, noticeOf(interval, page))?.words };
      const { creator } = interval;
      entry.applied = entry.applied.with(creator, Math.max(entry.applied[creator], logicalTime(interval)));
    }
    entry.status = 'read-only';
    state.waiting = null;
    this.afterFault(node);
  }

  /** PageRequestServer. Until its first request, a manager writes its page with no twin and no notice. */
  protected onPageRequest(node: LrcNode<E>, page: string, from: string): void {
    const entry = node.state.pages[page];
    if (entry.status === 'writable' && !entry.twin) entry.status = 'read-only';
    const data = { ...(this.params.pageCopy === 'twin' && entry.twin ? entry.twin : entry.data) };
    entry.copyset.add(from);
    this.send(node, from, { type: 'PAGE', page, data });
  }

  protected onPage(node: LrcNode<E>, page: string, data: Readonly<Words>, from: string): void {
    if (node.state.unanswered[from]?.type !== 'PAGE_REQUEST') return;
    delete node.state.unanswered[from];
    node.state.pages[page].data = { ...data };
    node.reach('page-fetched');
    this.fetchDiffs(node, page);
  }

  /** The write miss of PageFaultHandler. */
  protected makeWritable(node: LrcNode<E>, page: string): void {
    const entry = node.state.pages[page];
    entry.twin = { ...entry.data };
    entry.status = 'writable';
    node.state.dirty.add(page);
  }
}
