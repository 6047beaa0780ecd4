// Independent checkpoints (§3.3, §4.1), checkpoint garbage collection and lazy log trimming (§5).

import { copy } from '../../../checker/index.js';
import { atMost, byKey, merge, zeroVector, type Vector } from '../../../checker/kit/index.js';
import type { Bounds, Checkpoint, Copy, Logger, LoggerNode, LoggerView, Params } from './types.js';

/** T_ckp. */
export function stampOf({ disk, state }: Pick<LoggerView, 'disk' | 'state'>): Vector {
  return disk.checkpoint?.time ?? zeroVector(state.time.length);
}

export function homedAt(node: LoggerView): string[] {
  return Object.keys(node.disk.window);
}

/** §3.3: a page is saved only at its home. One with writes that are in no diff yet is saved as well. */
export function snapshot(node: LoggerView): Checkpoint {
  const { application, time, notices, held, episode, diffLog, departure, tokens, successors, tails } = node.state;
  const pages = copy(node.state.pages);
  for (const [name, page] of Object.entries(pages)) if (!homedAt(node).includes(name) && !page.twin) page.data = null;
  const id = (node.disk.checkpoint?.id ?? 0) + 1;
  return { id, application, time, notices, pages, held, episode, diffLog, departure, tokens, successors, tails };
}

export function extendedWindow(node: LoggerView, { management, keepTwin }: Params): Logger['disk']['window'] {
  const { pages } = node.state;
  const homed = homedAt(node);
  return byKey(homed, (name) => {
    const { data, twin, version } = pages[name];
    // §5.3.1: V_H.
    const bound = management === 'aggregate' ? homed.map((page) => pages[page].version).reduce(merge) : version;
    return [...node.disk.window[name], { data: (keepTwin && twin) || data!, version, bound }];
  });
}

export function boundsFor(node: LoggerView, to: string): Bounds {
  const floors = byKey(homedAt(node), (page) => node.disk.window[page][0].bound[node.all.indexOf(to)]);
  return { stamp: stampOf(node), floors };
}

/** How far back each log has to reach. */
export const TRIMMING = {
  /** Theorems 1.1 and 2.1: the newest copy at or below T_min. A restart forgets the stamps, and then none may be. */
  oldestNeeded(copies: readonly Copy[], stamps: Vector[]): number {
    const newest = copies.findLastIndex(({ bound }) => stamps.every((stamp) => atMost(bound, stamp)));
    return Math.max(0, newest);
  },
  /** Theorems 1.2 and 2.2: the node's newest interval in the oldest copy of the page. */
  diffFloor: ({ disk, state, index }: LoggerView, page: string): number =>
    disk.window[page]?.[0].bound[index] ?? state.floors[page],
  /** Lemma 2: the node's newest interval that every other node has checkpointed. */
  noticeFloor: (checkpointed: number[]): number => Math.min(...checkpointed),
};

export type Trimming = typeof TRIMMING;

/** Drops all that §5 allows, and returns whether the window moved. With one V_H, whole checkpoints go. */
export function collect(node: LoggerNode, { oldestNeeded, diffFloor, noticeFloor }: Trimming): boolean {
  const { state, index } = node;
  const { window } = node.disk;
  const stamps = Object.values(state.stamps);
  const kept = byKey(homedAt(node), (page) => window[page].slice(oldestNeeded(window[page], stamps)));
  const moved = homedAt(node).some((page) => kept[page].length < window[page].length);
  if (moved) node.store('window', kept);
  if (moved && Object.values(kept).some(([{ version }]) => version.some(Boolean))) node.reach('copy-collected');

  const diffs = state.diffLog.filter(({ page, interval }) => interval > diffFloor(node, page));
  if (diffs.length < state.diffLog.length) node.reach('diff-trimmed');
  state.diffLog = diffs;

  const newestUnneeded = noticeFloor(stamps.map((stamp) => stamp[index]));
  state.notices = state.notices.filter(({ writer, interval }) => writer !== index || interval > newestUnneeded);

  // Lemma 3.
  for (const id of node.others) {
    const peer = node.all.indexOf(id);
    state.sent[id] = state.sent[id].filter((time) => time[peer] > state.stamps[id][peer]);
    state.received[id] = state.received[id].filter((time) => time[index] > stampOf(node)[index]);
  }
  return moved;
}
