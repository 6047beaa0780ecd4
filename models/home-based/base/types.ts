import type { Node, NodeView } from '../../../checker/index.js';
import type { Application, LockOperation, Memory } from '../../shared/lock-programs.js';
import type { Vector } from '../../shared/vector.js';
import type { Diff, Notice, Words } from '../base-hlrc/pages.js';
import type { Size } from '../base-hlrc/types.js';

export interface ClusterParams extends Size {
  /** One node has a second thread, T. */
  sibling: boolean;
  /** `one-each`: no node is the backup of two. */
  backups: 'any' | 'one-each';
  /** Every node starts with a valid copy of every page. */
  warm: boolean;
  /** Each program ends with a barrier and a read of every word. */
  audit: boolean;
  /** A node that suspects another stops it first. */
  fencing: boolean;
}

export interface Homes {
  primary: string;
  secondary: string;
}

export interface Placement {
  ids: readonly string[];
  memory: Memory;
  homesOf: Readonly<Record<string, Homes>>;
  backupOf: Readonly<Record<string, string>>;
  /** By thread: the node that it starts on. A node's first thread has the node's name. */
  hostOf: Readonly<Record<string, string>>;
}

export interface Thread {
  application: Application;
  /** `releasing` and `arriving` wait for the node's diffs to land. */
  status: 'running' | 'releasing' | 'arriving' | 'at barrier';
  held: Set<string>;
  /** The barriers that it has arrived at. */
  episode: number;
  /** The pages that it has written since its last release. */
  written: Set<string>;
}

/** The page that a node's threads use. */
export interface WorkingCopy {
  data: Words | null;
  twin: Words | null;
  /** A stale copy is kept only while it has writes that are in no diff. */
  stale: boolean;
  need: Vector;
}

export interface HomeCopy {
  data: Words;
  version: Vector;
  /** The writers that have marked the copy invalid. */
  flags: Set<string>;
  /** A repair: by writer, a diff that is kept beside the copy until its release counts. */
  staged: Record<string, Diff>;
}

/** A write to one node's memory, which runs no code there. */
export interface Deposit {
  /** The name of the step in which it lands. */
  name: string;
  to: string;
  /** What it does. Each protocol has its own kinds. */
  kind: string;
  page?: string;
  thread?: string;
}

/** The deposits of a stage are in flight together, in order for each target. The next stage waits until all have landed. */
export type Stages = Deposit[][];

export interface Release {
  /** Null for a checkpoint that no thread asked for. */
  leader: string | null;
  /** Null for a barrier. */
  lock: string | null;
  interval: number;
  time: Vector;
  diffs: Diff[];
  stages: Stages;
}

export interface State {
  threads: Record<string, Thread>;
  time: Vector;
  notices: Notice[];
  pages: Record<string, WorkingCopy>;
  /** The copies that are homed here. */
  homes: Record<string, HomeCopy>;
  releases: Release[];
}

export interface Lock {
  holder: string | null;
  /** The last releaser's vector time. */
  time: Vector;
}

export interface Barrier {
  /** By thread: how often it has arrived. */
  arrivals: Record<string, number>;
  time: Vector;
}

export interface Member {
  state: State;
  cells: { barrier: Barrier } & Record<`lock ${string}`, Lock>;
  operation: LockOperation;
}

export type MemberNode = Node<Member>;
export type MemberView = NodeView<Member>;
