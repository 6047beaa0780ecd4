import { param, type ParamsOf, type Vector } from '../../../checker/kit/index.js';
import { LRC_PARAMS } from '../base/params.js';
import type { Reported, Restarted } from '../base/recovery.js';
import type { Diff, Interval, LrcNode, LrcView, Words } from '../base/types.js';

export const PARAMS = {
  ...LRC_PARAMS,
  replayEnd: param(
    'next-acquire',
    'A replay ends with the last stable entry, or runs on to the first acquire or barrier beyond it',
    ['last-entry', 'next-acquire'],
  ),
  barrierFlush: param('if-written', 'When an arrival at a barrier flushes', ['never', 'if-written', 'always']),
  flagIncrements: param(false, "Repair: WSL is also set whenever the node's own component of T goes up"),
  flagNestedAcquires: param(false, 'Repair: an acquire inside another section always gets an entry, and sets WSL'),
  collectedCopies: param(false, 'Repair: a manager hands out its page as it was at the collection'),
};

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

export interface Reduced {
  params: ParamsOf<typeof PARAMS>;
  log: Log;
  /** `collected` has the node's own diffs that a garbage collection discarded, and `copies` its pages at that time. */
  stable: { entries: readonly Entry[]; collected: readonly StampedDiff[]; copies?: Record<string, Words | null> };
  message: Fetch | Fetched | Restarted<null> | Reported<null>;
}

export type Process = LrcNode<Reduced>;
export type ProcessView = LrcView<Reduced>;
