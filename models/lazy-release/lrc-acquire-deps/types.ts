import { param, type ParamsOf } from '../../../checker/kit/index.js';
import { LRC_PARAMS } from '../base/params.js';
import type { Diff, Interval, LockRequest, LrcNode, LrcView, State } from '../base/types.js';

export const PARAMS = {
  ...LRC_PARAMS,
  diffs: param('eager', 'Every acquire and release ends an interval, and cuts its diffs', ['eager']),
  firstTouch: param('zero-fill', 'Every node starts with a copy of each block', ['zero-fill']),
  lockState: param('volatile', 'Lock queues are in the memory of the nodes', ['volatile']),
  checkpointers: param('all', 'The nodes that may take checkpoints', ['all', 'P1', 'P2', 'P3']),
  failing: param('all', 'The nodes that may fail', ['all', 'P1', 'P2', 'P3']),
  failAfterCollection: param(false, 'Narrows a search to the failures that follow a garbage collection'),
  earlyNotice: param(
    'roll-back',
    'What a requester does that hears of a rollback before it knows whom it waits for: as in §4.2, or nothing',
    ['roll-back', 'keep-waiting'],
  ),
  dropWaiters: param(true, 'A node that hears of a rollback forgets the requests from that node that it has recorded'),
  dropLateRequests: param(false, 'Repair: a manager or holder ignores a request whose sender has rolled back since'),
  loggedGrants: param(false, 'Release messages are logged, and have no backward dependency (§5.2)'),
  collect: param(
    'received',
    'A node may delete the notices that all nodes have now, or that all have on the oldest line still possible',
    ['never', 'received', 'beyond-rollback'],
  ),
};

export type Params = ParamsOf<typeof PARAMS>;

/** Fig. 13b: the early answer of the node that the requester has to wait for. */
export interface Queued {
  type: 'QUEUED';
  request: LockRequest;
  stamp: number;
  /** How often the sender had rolled back. */
  incarnation: number;
}

/** The release message of §5.2, which hands a lock over. */
export interface Release {
  type: 'RELEASE';
  request: LockRequest;
  intervals: readonly Interval[];
  diffs: readonly Diff[];
}

/** `round` is the number of rollbacks that the manager had heard of. */
export interface StampQuery {
  type: 'STAMP_QUERY';
  lock: string;
  round: number;
}

export type StampReply = Omit<StampQuery, 'type'> & { type: 'STAMP'; stamp: number };

/** A manager's search for a lock's last requester. */
export interface Search {
  held: LockRequest[];
  stamps: Record<string, number>;
}

/** A lock transfer, as dependency tracking records it at both ends. */
export interface Transfer {
  from: string;
  to: string;
  /** The place of the acquire in the receiver's program. */
  position: number;
}

export interface SentTransfer extends Transfer {
  /** The message, and the timestamp that its receiver got with the lock. */
  logged?: { release: Release; stamp: number };
}

export interface Log {
  /** By lock, the last-requester timestamp. */
  stamps: Record<string, number>;
  /** Who has answered the pending acquire with QUEUED. */
  predecessor: string | null;
  /** The locks whose `last_req` this manager has lost. */
  unknown: Record<string, Search>;
  sent: SentTransfer[];
  received: Transfer[];
  /** The transfers that a rollback has left in transit, to be delivered from the log. */
  inTransit: SentTransfer[];
}

export interface AcquireDependencies {
  params: Params;
  log: Log;
  stable: {
    checkpoints: readonly Snapshot[];
    /** By node, how often it has rolled back. */
    incarnations: Readonly<Record<string, number>>;
  };
  message: Queued | Release | StampQuery | StampReply;
}

export type Process = LrcNode<AcquireDependencies>;
export type ProcessView = LrcView<AcquireDependencies>;
export type Snapshot = State<AcquireDependencies>;
