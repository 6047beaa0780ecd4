import type { Node, NodeView } from '../../../../checker/index.js';
import { param } from '../../../../checker/kit/index.js';
import type { LockApplication, LockOperation, Memory, ParamsOf, Vector } from '../../../../checker/kit/index.js';
import type { Diff, Notice, Words } from '../pages.js';
import { AUDIT, SIZE } from '../workload.js';

export const CLUSTER_PARAMS = {
  ...SIZE,
  ...AUDIT,
  sibling: param(false, 'One node has a second thread, T'),
  backups: param('any', 'With `one-each`, no node is the backup of two', ['any', 'one-each']),
  fencing: param(false, 'A node that suspects another stops it first'),
  fences: param(true, 'Each stage of a release waits until the deposits of the one before have landed'),
};

export type ClusterParams = ParamsOf<typeof CLUSTER_PARAMS>;

/** With one node left, a page has no secondary home. */
export type Homes = { primary: string; secondary?: string };

export const idsOf = (homes: Homes): string[] => Object.values(homes).filter((id) => id !== undefined);

export interface Placement {
  ids: readonly string[];
  memory: Memory;
  homesOf: Readonly<Record<string, Required<Homes>>>;
  backupOf: Readonly<Record<string, string>>;
  /** By thread: the node that it starts on. A node's first thread has the node's name. */
  hostOf: Readonly<Record<string, string>>;
}

export interface Thread {
  application: LockApplication;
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
export interface Deposit<Kind = string> {
  /** The name of the step in which it lands. */
  name: string;
  to: string;
  /** What it does. Each protocol has its own kinds. */
  kind: Kind;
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

export interface Member {
  state: State;
  cells: {
    /** `time` is the last releaser's. */
    [lock: `lock ${string}`]: { holder: string | null; time: Vector };
    /** `arrivals` says how often each thread has arrived. */
    barrier: { arrivals: Record<string, number>; time: Vector };
  };
  operation: LockOperation;
}

export type MemberNode = Node<Member>;
export type MemberView = NodeView<Member>;
