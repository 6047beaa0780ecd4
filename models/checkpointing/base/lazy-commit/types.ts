// State and messages of Ouyang and Heiser, "Checkpointing and Recovery for Distributed Shared Memory Applications",
// 1995. A node stands for one fault tolerance support manager and its processes.

import type { Node, NodeView } from '../../../../checker/index.js';
import { param, type ParamsOf, type Send, type SendApplication } from '../../../../checker/kit/index.js';

export const CORE_PARAMS = {
  nodes: param(2, 'Nodes. P1 is the coordinator', { min: 2, shrinks: true }),
  messages: param(2, 'The sends of all programs together'),
  sessions: param(2, 'The most sessions that the coordinator starts', { shrinks: true }),
  piggybackMarker: param(false, 'A session may begin at a release, whose updates then stand in for markers (§4.1)'),
  statusNeedsEqualCsn: param(true, 'A set status bit announces a commit only if the CSNs agree. §4.1 does not say so'),
  controlCarriesRsn: param(true, 'Markers and replies carry the RSN. §5 says so only of normal messages'),
};
export type CoreParams = ParamsOf<typeof CORE_PARAMS>;

export const COORDINATOR = 'P1';

/** What each normal message is tagged with (§4.1, §5). */
export interface Tags {
  /** The checkpointing sequence number. */
  csn: number;
  /** The status bit: whether checkpoint `csn` is permanent. */
  permanent: boolean;
  /** The recovery sequence number. */
  rsn: number;
}

/** Tells the control messages of one checkpoint session from those of another. */
export interface Session {
  csn: number;
  rsn?: number;
}

export type Data = { type: 'DATA'; message: string } & Tags;

export type CoreMessage =
  | Data
  | ({ type: 'MARKER' } & Session)
  | { type: 'ROLLBACK'; rsn: number; target: number }
  | { type: 'ROLLED_BACK'; rsn: number };

/** Mechanism 1. `pre` is a message transit vector (§4.2.1), by the index of a node. */
export type VectorMessage = Session &
  ({ type: 'REPLY'; pre: number[] } | { type: 'REPORT'; pre: number[] } | { type: 'OUTSTANDING'; count: number });

/** Mechanism 2. */
export type CounterMessage =
  ({ type: 'YES' } & Session) | { type: 'ACK'; message: string } | { type: 'ROLLBACK_REQUEST'; rsn: number };

export interface Checkpoint {
  application: SendApplication;
  /** The messages that were in transit to this node. */
  log: string[];
}

/** `Transit` is what a mechanism keeps in order to know of messages in transit. */
export interface Manager<Transit = unknown> {
  state: {
    application: SendApplication;
    /** Only the coordinator is ever `checkpointing` or `recovering`. A restarted node is `halted` until it rolls back. */
    phase: 'running' | 'checkpointing' | 'recovering' | 'halted';
    /** The nodes whose answer the coordinator still needs. */
    awaited: Set<string>;
    transit: Transit;
  };
  disk: { tags: Tags; checkpoints: Map<number, Checkpoint> };
  message: CoreMessage | VectorMessage | CounterMessage;
  operation: Send;
}

export type Site<Transit> = Node<Manager<Transit>>;
export type SiteView<Transit> = NodeView<Manager<Transit>>;
