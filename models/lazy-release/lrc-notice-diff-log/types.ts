import { param, type ParamsOf } from '../../../checker/kit/index.js';
import { LRC_PARAMS } from '../base/params.js';
import type { Reported, Restarted } from '../base/recovery.js';
import type { Diff, Interval, LrcNode, LrcView } from '../base/types.js';

export const PARAMS = {
  ...LRC_PARAMS,
  flushAt: param('request', 'The Acquire Server flushes as a request arrives, or as it grants', ['request', 'grant']),
  replayEnd: param(
    'missing-record',
    'A replay ends with the last record, or runs on to the first acquire or miss that has none',
    ['last-record', 'missing-record'],
  ),
};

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

export interface NoticesAndDiffs {
  params: ParamsOf<typeof PARAMS>;
  log: Log;
  stable: readonly LogRecord[];
  message: Restarted<null> | Reported<null>;
}

export type Process = LrcNode<NoticesAndDiffs>;
export type ProcessView = LrcView<NoticesAndDiffs>;
