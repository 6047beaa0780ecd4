// Interval records, write notices and diffs as plain data (§3.1), and what a node's records say of a page.

import type { Vector } from '../../../checker/kit/index.js';
import type { Diff, Interval, LrcView, Notice, Page, Words } from './types.js';

export function logicalTime({ creator, time }: Interval): number {
  return time[creator];
}

export function isCovered(interval: Interval, clock: Vector): boolean {
  return logicalTime(interval) <= clock[interval.creator];
}

/** §3.2: the intervals that `to` covers and `from` does not. */
export function between(intervals: readonly Interval[], from: Vector, to: Vector): Interval[] {
  return intervals.filter((interval) => !isCovered(interval, from) && isCovered(interval, to));
}

/** Adds a record in its place, unless one of that creator and logical time is there. */
export function withInterval(intervals: readonly Interval[], added: Interval): Interval[] {
  const order = (a: Interval, b: Interval): number => a.creator - b.creator || logicalTime(a) - logicalTime(b);
  return intervals.some((other) => order(other, added) === 0) ? [...intervals] : [...intervals, added].sort(order);
}

/** An order that extends happens-before: a later vector time has a greater sum. */
export function inCausalOrder<Stamped extends { time: Vector }>(items: readonly Stamped[]): Stamped[] {
  const sum = ({ time }: Stamped): number => time.reduce((total, count) => total + count, 0);
  return items.toSorted((a, b) => sum(a) - sum(b));
}

export function noticeOf(interval: Interval, page: string): Notice {
  return { page, creator: interval.creator, interval: logicalTime(interval) };
}

function compareNotices(a: Notice, b: Notice): number {
  return a.page.localeCompare(b.page) || a.creator - b.creator || a.interval - b.interval;
}

export function findDiff<Found extends Notice>(diffs: readonly Found[], notice: Notice): Found | undefined {
  return diffs.find((diff) => compareNotices(diff, notice) === 0);
}

/** Each diff goes in its place, or replaces the one for the same notice. */
export function keepDiffs(state: { diffs: Diff[] }, added: readonly Diff[]): void {
  for (const diff of added)
    state.diffs = [...state.diffs.filter((old) => compareNotices(old, diff) !== 0), diff].sort(compareNotices);
}

export function changedWords(twin: Readonly<Words>, data: Readonly<Words>): Words {
  return Object.fromEntries(Object.entries(data).filter(([word, value]) => twin[word] !== value));
}

type Records = Pick<LrcView, 'state' | 'index'>;

/** The node's own intervals that have a notice for the page, oldest first. */
export function ownIntervals({ state, index }: Records, page: string): Interval[] {
  return state.intervals.filter(({ creator, pages }) => creator === index && pages.includes(page));
}

/** Other nodes' intervals whose diffs the local copy lacks. */
export function unapplied({ state, index }: Records, page: string): Interval[] {
  const { applied } = state.pages[page];
  return state.intervals.filter((it) => it.creator !== index && it.pages.includes(page) && !isCovered(it, applied));
}

/** The diffs of the page from these intervals, as far as the node has them. */
export function diffsOf({ state }: Records, page: string, intervals: readonly Interval[]): Diff[] {
  return intervals.flatMap((interval) => findDiff(state.diffs, noticeOf(interval, page)) ?? []);
}

export function lackingDiffs({ state }: Records, page: string, intervals: readonly Interval[]): Interval[] {
  return intervals.filter((interval) => !findDiff(state.diffs, noticeOf(interval, page)));
}

/** The node's own notices for the page that have no diff yet. There is at most one, and then the page has a twin. */
export function openNotices(node: Records, page: string): Notice[] {
  return lackingDiffs(node, page, ownIntervals(node, page)).map((interval) => noticeOf(interval, page));
}

export function applyDiff(entry: Page, { creator, interval, words }: Diff): void {
  entry.data = { ...entry.data, ...words };
  entry.applied = entry.applied.with(creator, Math.max(entry.applied[creator], interval));
}

/** Drops the twin, so that the next write misses. */
export function protect(entry: Page): void {
  entry.twin = null;
  entry.status = 'read-only';
}
