// Interval records, write notices and diffs as plain data (§3.1).

import type { Vector } from '../../shared/vector.js';
import type { Diff, Interval, Notice, Words } from './types.js';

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

/** Adds a diff in its place, or replaces the one for the same notice. */
export function withDiff(diffs: readonly Diff[], added: Diff): Diff[] {
  return [...diffs.filter((diff) => compareNotices(diff, added) !== 0), added].sort(compareNotices);
}

export function changedWords(twin: Readonly<Words>, data: Readonly<Words>): Words {
  return Object.fromEntries(Object.entries(data).filter(([word, value]) => twin[word] !== value));
}
