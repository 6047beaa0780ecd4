import type { Diff, Extension, Interval, LrcNode, LrcParams, LrcView } from '../base/types.js';

export interface Params extends LrcParams {
  /** The Acquire Server flushes when a request arrives, or when the lock is handed over. */
  flushAt: 'request' | 'grant';
  /** A replay ends with the last record, or runs on to the first acquire or miss that has none. */
  replayEnd: 'last-record' | 'missing-record';
}

/** Fig. 3: what an acquire or a miss brought. */
export type Receipt = { notices: readonly Interval[] } | { page: string; diffs: readonly Diff[] };

/** Records are numbered from 1 through the whole run, so that a checkpoint knows which ones follow it. */
export type LogRecord = Receipt & { number: number };

export interface Log {
  /** How many records the node has made or replayed. */
  count: number;
  tail: LogRecord[];
  /** By lock, the requester for which the Acquire Server has flushed and now awaits the release. */
  flushedFor: Record<string, string>;
}

export interface NoticesAndDiffs extends Extension {
  log: Log;
  stable: readonly LogRecord[];
  message: never;
  query: null;
  report: null;
}

export type Process = LrcNode<NoticesAndDiffs>;
export type ProcessView = LrcView<NoticesAndDiffs>;
