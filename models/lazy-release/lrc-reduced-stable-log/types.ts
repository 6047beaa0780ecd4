import type { Vector } from '../../shared/vector.js';
import type { Diff, Extension, Interval, LrcNode, LrcParams, LrcView, Words } from '../base/types.js';

export interface Params extends LrcParams {
  /** A replay ends with the last stable entry, or runs on to the first acquire or barrier beyond it. */
  replayEnd: 'last-entry' | 'next-acquire';
  /** When a node flushes before it tells the manager that it is at a barrier. */
  barrierFlush: 'never' | 'if-written' | 'always';
  /** WSL is also set whenever the node's own component of T goes up. */
  flagIncrements: boolean;
  /** An acquire inside another critical section always gets an entry, and sets WSL. */
  flagNestedAcquires: boolean;
  /** A manager hands out its page as it was at the collection, without the writes made since. */
  collectedCopies: boolean;
}

/** §3.1, §3.2: the vector time after a synchronisation, and the write notices that came with it. */
export interface Entry {
  syn: number;
  time: Vector;
  notices: readonly Interval[];
}

/** A diff with the vector time of its interval. */
export interface StampedDiff extends Diff {
  time: Vector;
}

export interface Log {
  /** Syn. A barrier counts twice, as a release and an acquire. */
  syn: number;
  /** WSL: there has been a write since the last stable logging. */
  wsl: boolean;
  /** There has been a write since the own component of T last went up. */
  wrote: boolean;
  buffer: Entry[];
  /** The answers so far to a miss in replay. */
  fetched: StampedDiff[];
}

export interface Fetch {
  type: 'FETCH';
  page: string;
  time: Vector;
  /** What the requester's copy reflects, or null if it has none. */
  applied: Vector | null;
}

export interface Fetched {
  type: 'FETCHED';
  page: string;
  diffs: readonly StampedDiff[];
}

export interface Reduced extends Extension {
  log: Log;
  /** `collected` has the node's own diffs that a garbage collection discarded, and `copies` its pages at that time. */
  stable: { entries: readonly Entry[]; collected: readonly StampedDiff[]; copies?: Record<string, Words | null> };
  message: Fetch | Fetched;
  query: null;
  report: null;
}

export type Process = LrcNode<Reduced>;
export type ProcessView = LrcView<Reduced>;

export function lastLogged({ disk }: ProcessView): number {
  return disk.stable.entries.at(-1)?.syn ?? 0;
}
