import { param, type ParamsOf, type Vector } from '../../../checker/kit/index.js';
import { LRC_PARAMS } from '../base/params.js';
import type { Reported, Restarted } from '../base/recovery.js';
import type { Diff, Interval, LrcNode, LrcView, State } from '../base/types.js';

export const PARAMS = {
  ...LRC_PARAMS,
  failures: param('one-at-a-time', 'Whether a node may crash while another recovers', ['one-at-a-time', 'overlapping']),
  diffReports: param(
    'everyone',
    'Who tells a restarted node about its diffs: those that know a newer interval of it (§4.5.1), or everyone',
    ['as-printed', 'everyone'],
  ),
  tagGrants: param(false, "Repair: a grant carries the granter's logical time, which its replay has to pass"),
  mergeLostDiffs: param(false, "Repair: of a page's notices whose diffs are lost, the first gets all the writes"),
};

/** §4.2: the two vector times between which intervals were transferred. */
export interface Transfer {
  before: Vector;
  after: Vector;
  tag?: number;
}

/** §4.5.1: what a restarted node has to replay. */
export interface Agenda {
  acquireList: { time: number; intervals: readonly Interval[] }[];
  /** §4.6: by crossing, what the clients brought. `crossed` is the most barriers that one of them has left. */
  barrierList: Map<number, Interval[]>;
  crossed: number;
  /** §4.3.4: the logical times that the replay has to pass. */
  lastInterval: number;
  lastTag: number;
}

export interface Log {
  /** VC'[pid]: the logical time of the newest own interval record. */
  recorded: number;
  /** By lock, the logical time of its last release here. */
  releasedAt: Record<string, number>;
  sent: Record<string, Transfer[]>;
  received: Record<string, Transfer[]>;
  /** These two are kept by crossing, which the paper leaves implicit in an entry's position. */
  sentToManager: Map<number, { known: number; newest: number }>;
  receivedByManager: Map<number, Transfer>;
  recovery: Agenda | null;
}

/** §4.5.1, §4.6. */
export interface Query {
  checkpointTime: number;
  recorded: number;
  /** By peer: its logical time in the last sentLog entry for it. */
  lastSent: Record<string, number>;
  crossed: number;
}

export interface Report {
  /** The restarted node's own. */
  intervals: readonly Interval[];
  diffs: readonly Diff[];
  received: readonly Transfer[];
  sent: readonly (Transfer & { intervals: readonly Interval[] })[];
  /** The pages that it manages, and of which the sender has a copy. */
  copies: readonly string[];
  /** From a client of the barrier. */
  brought: readonly { crossing: number; intervals: readonly Interval[] }[];
  crossed: number;
  /** From its manager. */
  gathered: readonly { crossing: number; known: number; newest: number }[];
}

export interface Lightweight {
  params: ParamsOf<typeof PARAMS>;
  log: Log;
  /** What the checkpoint server holds for this node. The manager's `complete` speaks for all parts. */
  stable: { part: State<Lightweight> | null; complete: boolean; recalled: boolean };
  /** Both are null when all nodes go back to the consistent checkpoint. */
  message: Restarted<Query | null> | Reported<Report | null>;
}

export type Process = LrcNode<Lightweight>;
export type ProcessView = LrcView<Lightweight>;

/** VC[pid]. */
export function now({ state, index }: ProcessView): number {
  return state.clock[index];
}
