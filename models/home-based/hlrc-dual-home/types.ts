import type { Node, NodeView } from '../../../checker/index.js';
import { param, type ParamsOf, type Vector } from '../../../checker/kit/index.js';
import { CLUSTER_PARAMS, type Member, type State } from '../base/genima/types.js';

export const PARAMS = {
  ...CLUSTER_PARAMS,
  progressWord: param('before-stamps', 'When in phase 1 nextRelease is written', ['before-stamps', 'after-stamps']),
  flag: param('per-writer', "How many invalid flags a page's timestamp has", ['per-writer', 'per-page']),
  fetch: param('one-read', 'Whether the timestamp and the page are one remote read or two', ['one-read', 'two-reads']),
  homeWrites: param('working-copy', "Where the threads of a page's primary home write", ['working-copy', 'in-place']),
  successor: param('committed', "The vector that a dead node's lock hands on", [
    'committed',
    'saved-first',
    'saved-last',
  ]),
  staging: param(false, "Repair: when the writer is one home, phase 1 leaves the diff beside the other home's copy"),
  serialReleases: param(false, 'Repair: a node runs one release at a time'),
};

export type Params = ParamsOf<typeof PARAMS>;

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
  /** `excluded` has the failed nodes, each with the last interval that counts. */
  cells: Member['cells'] & { [tenure: `tenure ${string}`]: Tenure | null; excluded: Record<string, number> };
}

export type ReplicaNode = Node<Replica>;
export type ReplicaView = NodeView<Replica>;
