// Page contents, diffs and write notices, as all the home-based protocols have them.

import { byKey, wordsOn, type Memory, type Vector } from '../../../checker/kit/index.js';

/** A page's contents, or the part of them that a diff holds. */
export type Words = Record<string, number>;

/** Says that the node with index `writer` wrote a page in one of its intervals. */
export interface Notice {
  writer: number;
  interval: number;
  page: string;
}

export interface Diff extends Notice {
  words: Words;
}

export function zeroPage(memory: Memory, page: string): Words {
  return byKey(wordsOn(memory, page), () => 0);
}

export function changedWords(twin: Words, data: Words): Words {
  return Object.fromEntries(Object.entries(data).filter(([word, value]) => value !== twin[word]));
}

function compareNotices(a: Notice, b: Notice): number {
  return a.writer - b.writer || a.interval - b.interval || a.page.localeCompare(b.page);
}

export function hasNotice(notices: readonly Notice[], notice: Notice): boolean {
  return notices.some((other) => compareNotices(notice, other) === 0);
}

/** Sorted and without repeats, so that the order of learning leaves no mark on a state. */
export function withNotices(known: readonly Notice[], more: readonly Notice[]): Notice[] {
  return [...known, ...more.filter((notice) => !hasNotice(known, notice))].sort(compareNotices);
}

/** Those whose intervals `upTo` covers and `after` does not. */
export function between<Item extends Notice>(items: readonly Item[], after: Vector, upTo: Vector): Item[] {
  return items.filter(({ writer, interval }) => interval > after[writer] && interval <= upTo[writer]);
}

/** The version that also covers this notice. */
export function covering(version: Vector, { writer, interval }: Notice): Vector {
  return version.with(writer, Math.max(version[writer], interval));
}
