import type { Node, NodeView } from '../../../checker/index.js';
import type { Vector } from '../../shared/vector.js';
import type { ClusterParams, Member, State } from '../base/types.js';

export interface Params extends ClusterParams {
  /** Each step of a release waits until the deposits of the one before have landed. */
  fences: boolean;
  /** Where nextRelease is written, relative to the stamps of phase 1. */
  progressWord: 'before-stamps' | 'after-stamps';
  /** Whether each writer has an invalid flag of its own in a page's timestamp. */
  flag: 'per-writer' | 'per-page';
  /** Whether the timestamp and the page are one remote read or two. */
  fetch: 'one-read' | 'two-reads';
  /** Where the threads of a page's primary home write. */
  homeWrites: 'working-copy' | 'in-place';
  /** What the next holder of a dead node's lock invalidates by. */
  successor: 'committed' | 'saved-first' | 'saved-last';
  /** A repair: when the writer is one home, phase 1 leaves the diff beside the other home's copy. */
  staging: boolean;
  /** A repair: a node runs one release at a time. */
  serialReleases: boolean;
}

/** nextRelease and lastRelease. */
export interface Progress {
  next: number;
  last: number;
}

export interface ReplicaState extends State {
  /** By node that this one is the backup of. */
  progress: Record<string, Progress>;
  /** By thread: the home whose timestamp it has accepted, and whose page it is about to read. */
  accepted: Record<string, string>;
  /** The nodes that it wrongly takes for dead. */
  suspects: Set<string>;
}

/** What the lock service knows of the present tenure. */
export interface Tenure {
  /** The intervals that the holder's node had closed before it. */
  since: number;
  /** The vector that the holder saved before its release (§5). */
  saved: Vector | null;
}

export interface Replica extends Member {
  state: ReplicaState;
  cells: Member['cells'] &
    Record<`tenure ${string}`, Tenure | null> & {
      /** The failed nodes, each with the last interval that counts. */
      excluded: Record<string, number>;
    };
}

export type ReplicaNode = Node<Replica>;
export type ReplicaView = NodeView<Replica>;
