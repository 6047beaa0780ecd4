// Checkpoints, and the dependencies that decide who rolls back.

import type { CoherenceParams, Fault, MemberNode, MemberView, Pages } from '../base/types.js';

/**
 * A checkpoint's number for each of some nodes. Checkpoint 0 is the initial state, and checkpoint n starts interval n.
 * So a rollback to n undoes all that the node sent in intervals from n on.
 */
export type Intervals = Record<string, number>;

export interface Tracking {
  /** For each supplier, the latest interval from which a block has come (§4.4). */
  dependsOn: Intervals;
  /** It has made an access or supplied a block since its last checkpoint. */
  changed: boolean;
  /** Set while a timer runs on the pending miss: the checkpoints to which others have gone back. */
  timer: Intervals | null;
}

export interface Checkpoint {
  position: number;
  pages: Pages;
  dependsOn: Intervals;
  /** Only in a checkpoint that is taken inside a miss, which §4.2 forbids. */
  fault?: Fault | null;
}

export interface Disk {
  /** The failures so far. It keeps request numbers unique. */
  epoch: number;
  checkpoints: Checkpoint[];
}

export type Tracker = MemberNode<Tracking, Disk>;
export type TrackerView = MemberView<Tracking, Disk>;

export interface Params extends CoherenceParams {
  /** What a node does that awaits a reply when another rolls back (§4.2). */
  waiter: 'rollback' | 'abort' | 'timer';
}
