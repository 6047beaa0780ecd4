// State and messages of Ouyang and Heiser, "Checkpointing and Recovery for Distributed Shared Memory Applications",
// 1995. A node stands for one fault tolerance support manager and its processes.

import type { Application, Send } from '../../../shared/message-application.js';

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

/** A message transit vector (§4.2.1), by the index of a node. */
export type Vector = number[];

export type Data = { type: 'DATA'; message: string } & Tags;

export type Message =
  | Data
  | ({ type: 'MARKER' } & Session)
  | { type: 'ROLLBACK'; rsn: number; target: number }
  | { type: 'ROLLED_BACK'; rsn: number }
  // Mechanism 1
  | ({ type: 'REPLY'; pre: Vector } & Session)
  | ({ type: 'REPORT'; pre: Vector } & Session)
  | ({ type: 'OUTSTANDING'; count: number } & Session)
  // Mechanism 2
  | ({ type: 'YES' } & Session)
  | { type: 'ACK'; message: string }
  | { type: 'ROLLBACK_REQUEST'; rsn: number };

export interface Checkpoint {
  application: Application;
  /** The messages that were in transit to this node. */
  log: string[];
}

/** `Transit` is what a mechanism keeps in order to know of messages in transit. */
export interface Manager<Transit = unknown> {
  state: {
    application: Application;
    /** Only the coordinator is ever `checkpointing` or `recovering`. A restarted node is `halted` until it rolls back. */
    phase: 'running' | 'checkpointing' | 'recovering' | 'halted';
    /** The nodes whose answer the coordinator still needs. */
    awaited: Set<string>;
    transit: Transit;
  };
  disk: { tags: Tags; checkpoints: Map<number, Checkpoint> };
  message: Message;
  operation: Send;
}

export interface CoreParams {
  nodes: number;
  messages: number;
  sessions: number;
  /** §4.1: a session may begin at a release, whose update messages then stand in for markers. */
  piggybackMarker: boolean;
  /** §4.1 lets a set status bit announce the commit, and does not say that the CSNs have to agree. */
  statusNeedsEqualCsn: boolean;
  /** §5 tags normal messages with the RSN, and says nothing of a session's markers and replies. */
  controlCarriesRsn: boolean;
}
