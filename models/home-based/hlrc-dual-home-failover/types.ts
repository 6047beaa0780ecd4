import type { Node, NodeView } from '../../../checker/index.js';
import { param, type ParamsOf, type Vector } from '../../../checker/kit/index.js';
import { CLUSTER_PARAMS, type Member, type Release, type State, type Thread } from '../base/genima/types.js';

export const PARAMS = {
  ...CLUSTER_PARAMS,
  interrupted: param('repeats', 'What a survivor does with its own interrupted checkpoint', ['repeats', 'continues']),
  reprotect: param(true, 'After a recovery, a node whose threads no backup has checkpoints before the next failure'),
  stageWhenPrimary: param(false, "Repair: a primary home's tentative diff is kept beside the secondary's copy"),
  stageWhenSecondary: param(false, "Repair: a secondary home's tentative diff is also kept beside the primary's copy"),
};

export type Params = ParamsOf<typeof PARAMS>;

/** A thread's stack and registers, with the checkpoint timestamp. */
export interface Context {
  thread: Thread;
  interval: number;
  time: Vector;
}

/** What a backup holds for one node (§3.1). */
export interface Ward {
  /** T. */
  saved: number;
  /** Used in turn. Each has a context for each thread. */
  buffers: Record<string, Context>[];
}

export interface Checkpoint extends Release {
  /** The threads as they were when it began. */
  threads: Record<string, Thread>;
}

export interface Recovery {
  failed: string;
  /** Before the first global barrier, or before the second. */
  phase: 'stopped' | 'repaired';
  /** At the backup: the checkpoint from which it restarted the threads. */
  restarted: number | null;
}

export interface ServerState extends State {
  releases: Checkpoint[];
  wards: Record<string, Ward>;
  /** The nodes that have been recovered from, in order. */
  gone: string[];
  recovery: Recovery | null;
  /** A checkpoint that the last recovery made necessary is `due`, or under way. */
  protection: 'due' | 'under way' | null;
}

export interface Server extends Member {
  state: ServerState;
}

export type ServerNode = Node<Server>;
export type ServerView = NodeView<Server>;
