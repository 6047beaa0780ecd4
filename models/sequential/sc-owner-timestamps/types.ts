// Checkpoints, and the dependencies that decide who rolls back.

import { param, type ParamsOf } from '../../../checker/kit/index.js';
import { COHERENCE_PARAMS, type Fault, type MemberNode, type MemberView, type Pages } from '../base/types.js';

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

export const PARAMS = {
  ...COHERENCE_PARAMS,
  waiter: param('rollback', 'What a node that awaits a reply does on a rollback (§4.2)', [
    'rollback',
    'abort',
    'timer',
  ]),
};

export type Params = ParamsOf<typeof PARAMS>;
