import type { Node, NodeView } from '../../../checker/index.js';
import type { Vector } from '../../shared/vector.js';
import type { ClusterParams, Member, Release, State, Thread } from '../base/types.js';

export interface Params extends ClusterParams {
  /** Each phase of a checkpoint waits until the deposits of the one before have landed. */
  fences: boolean;
  /** What a survivor does with a checkpoint of its own that the recovery interrupted. */
  interrupted: 'repeats' | 'continues';
  /** After a recovery, a node whose threads no backup has takes a checkpoint. The next failure waits for that. */
  reprotect: boolean;
  /** A repair: a primary home's tentative diff is kept beside the secondary's copy. */
  stageWhenPrimary: boolean;
  /** A repair: a secondary home's tentative diff is also kept beside the primary's copy. */
  stageWhenSecondary: boolean;
}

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
