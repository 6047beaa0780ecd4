import type { Node, NodeView } from '../../../checker/index.js';
import { param, type ParamsOf, type Vector } from '../../../checker/kit/index.js';
import { HLRC_PARAMS, type LockRequest, type Message, type Peer, type State } from '../base/hlrc/types.js';
import type { Diff, Notice, Words } from '../base/pages.js';
import { AUDIT } from '../base/workload.js';

export const PARAMS = {
  ...HLRC_PARAMS,
  ...AUDIT,
  checkpoints: param(1, 'The most checkpoints that each node takes'),
  management: param('per-page', 'Copies are collected by Theorem 1, or by Theorem 2', ['per-page', 'aggregate']),
  stamps: param('piggyback', 'How stamps spread, which §5.1 leaves free', ['piggyback', 'broadcast']),
  collect: param('eagerly', 'Whether a node also collects whenever a stamp arrives', ['eagerly', 'at-checkpoints']),
  checkpointAt: param('after-sync', 'Whether a checkpoint may also follow an access', ['after-sync', 'anywhere']),
  replayEnd: param('horizon', 'When the logs stop standing in for the peers', ['horizon', 'last-entry', 'maximal']),
  lockState: param('durable', "Whether a lock's owner and queue survive crashes", ['durable', 'volatile']),
  keepTwin: param(false, "Repair: the home keeps a dirty page's twin for others to replay from, and not the page"),
};

export type Params = ParamsOf<typeof PARAMS>;

/** §4.3: `time` is diff.T. */
export interface LoggedDiff extends Diff {
  time: Vector;
}

/** A checkpointed copy of a page, at its home. */
export interface Copy {
  data: Words;
  version: Vector;
  /** What the trimming and the replay take its version to be: p.v in Theorem 1, and V_H in Theorem 2. */
  bound: Vector;
}

/** §5.5: what a node tells another for its trimming. */
export interface Bounds {
  stamp: Vector;
  /** By page homed at the sender: the receiver's newest interval in the oldest copy that is kept. */
  floors: Record<string, number>;
}

export interface Logs {
  type: 'LOGS';
  notices: Notice[];
  diffs: LoggedDiff[];
  sent: Vector[];
  received: Vector[];
  /** By page homed at the sender: p0. Null if no copy is old enough. */
  bases: Record<string, Copy | null>;
  /** The newest interval of the recovering node that the sender has any trace of. */
  seen: number;
}

export type Gathering = { phase: 'gathering'; awaited: string[]; diffs: LoggedDiff[]; horizon: number };
export type Replay = { phase: 'replaying'; diffs: LoggedDiff[]; horizon: number };

/** The write notice log is the node's own part of `notices`. */
export interface LoggingState extends State {
  diffLog: LoggedDiff[];
  /** acq_sent_log and acq_rcvd_log, by peer: the acquirer's vector time after each acquire or barrier. */
  sent: Record<string, Vector[]>;
  received: Record<string, Vector[]>;
  /** The last known checkpoint stamp of each other node. */
  stamps: Record<string, Vector>;
  floors: Record<string, number>;
  /** At the barrier's manager: the vector time of the last departure. */
  departure: Vector | null;
  recovery: Gathering | Replay | { phase: 'catching up' } | null;
}

export type Checkpoint = Partial<LoggingState> & { id: number };

export type NewMessage = Logs | { type: 'RECOVER'; stamp: Vector } | { type: 'BOUNDS' };
export type LoggingMessage = (Message | NewMessage) & { bounds?: Bounds };

export interface Logger extends Peer<LoggingMessage> {
  state: LoggingState;
  /** `window` has, for each page that is homed here, its copies, oldest first. */
  disk: { checkpoint: Checkpoint | null; window: Record<string, Copy[]> };
  /** The oracle's queue for each lock. */
  cells: Record<string, { owner: string; requests: LockRequest[] }>;
}

export type LoggerNode = Node<Logger>;
export type LoggerView = NodeView<Logger>;
