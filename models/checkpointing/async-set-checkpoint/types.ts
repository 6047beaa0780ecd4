// State and messages. A node stands for one process and its handlers.

import type { Node, NodeView } from '../../../checker/index.js';
import { param, programParam, type ParamsOf, type Send, type SendApplication } from '../../../checker/kit/index.js';

export const PARAMS = {
  nodes: param(3, 'Processes, each on a node of its own', { min: 2 }),
  size: param(3, 'The sends and timers of all programs together'),
  programs: programParam(),
  algorithm: param('dynamic', 'That of §VII, of §VIII.A, or one of §VIII.B', ['sync', 'static', 'frozen', 'dynamic']),
  graph: param('line', 'The fixed first-level lists of `static`', ['line', 'complete']),
  overlap: param('reject', 'What a member of a found set does about another session (§VIII.D)', ['reject', 'join']),
  firstPacket: param('at-snapshot', "When a checkpoint's entry is opened on disk", ['at-snapshot', 'after-flush']),
  rejectLosers: param(false, 'Repair: a losing marker is rejected at once, and not postponed'),
  fenceCoordinator: param(false, "Repair: a member that takes its older entry blocks the coordinator's commit"),
  recordCommits: param(false, 'Repair: the disk server records which sessions have committed'),
};
export type Params = ParamsOf<typeof PARAMS>;

/** A coordinating handler, such as `P2.1`: its process, and a serial number. The larger wins (§VII.A). */
export type SessionId = string;

export interface Payload {
  /** The checker's name for it. */
  message: string;
  corrupt?: true;
}

export interface Saved {
  /** Null for the initial state. */
  serial: number | null;
  application: SendApplication;
  /** What the markers flushed. */
  messages: Payload[];
}

/** One process's part of the disk server's table (Figure 3). */
export interface Entries {
  old: Saved;
  /** `saved` is null until the last packet makes the entry valid. */
  fresh: { session: SessionId; saved: Saved | null } | null;
  /** Only the repairs write here: how the sessions that this process coordinated have ended. */
  outcomes: Map<SessionId, 'committed' | 'aborted'>;
}

type Signal = 'SUBTREE' | 'CH_FOUND' | 'CH_DONE' | 'CH_COMMIT' | 'CH_RESUME' | 'CH_RESUME_ACK' | 'REJECT_CHECKPOINT';

export type CheckpointMessage =
  | ({ type: 'DATA' } & Payload)
  | { type: 'CHECKPOINT'; id: SessionId; signature: number }
  | { type: 'CH_ACK'; id: SessionId; signature: number; child: boolean }
  | { [Type in Signal]: { type: Type; id: SessionId } }[Signal];

/** What an algorithm's table must handle: all messages of sessions but those that it never sends. */
export type AllBut<Unused extends Signal> = Exclude<CheckpointMessage['type'], 'DATA' | Unused>;

/** `error` numbers the errors in the order of their detection, and names the recovery coordinator. */
export type RecoveryMessage =
  | { type: 'RECOVERY'; error: number }
  | { type: 'FIRST_LEVEL'; error: number; buddy: boolean }
  | { type: 'ROLLBACK'; error: number }
  | { type: 'RE_ACK'; error: number; child: boolean }
  | { type: 'RE_DONE'; error: number }
  | { type: 'RE_RESUME'; error: number };

/** A handler's place in a checkpoint tree. */
export interface Session {
  id: SessionId;
  parent: string | null;
  phase: 'finding' | 'reported' | 'found' | 'written' | 'done' | 'committed';
  /** Those whose CH_ACK is due. */
  awaited: Set<string>;
  children: Set<string>;
  /** The children whose SUBTREE is due. */
  unreported: Set<string>;
  /** The children whose CH_DONE is due. */
  unfinished: Set<string>;
}

/** What a process keeps from its snapshot to the end of the session. It outlasts a change of coordinator. */
export interface Round {
  session: Session;
  snapshot: Saved;
  running: boolean;
  /** The senders whose marker has come. */
  flushed: Set<string>;
  /** The holding buffers: copies of what the other senders have sent since the snapshot. */
  holding: Map<string, Payload[]>;
  /** The markers that are not yet answered, by sender. */
  postponed: Map<string, SessionId>;
  /** What has come while the process is halted. */
  undelivered: Payload[];
  blocked: { to: string; message: string }[];
  /** The first-level list of the next interval. */
  nextBuddies: Set<string>;
  /** §VIII.D: a second session, joined as a leaf, with the senders and messages that its markers have flushed. */
  second: { session: Session; flushed: Set<string>; messages: Payload[] } | null;
}

export interface Recovery {
  error: number;
  parent: string | null;
  phase: 'polling' | 'finding' | 'fetching' | 'fetched' | 'done';
  /** Those whose FIRST_LEVEL or RE_ACK is due. */
  awaited: Set<string>;
  children: Set<string>;
  unfinished: Set<string>;
  /** What has come from each sender since its last recovery marker. */
  inbox: Map<string, CheckpointMessage[]>;
  /** The ROLLBACK messages that are not yet answered, by sender. */
  postponed: Map<string, number>;
}

export interface Member {
  state: {
    application: SendApplication;
    /** The first-level list (Definition 1). */
    buddies: Set<string>;
    /** The signatures of the circuits (§IV). */
    sent: Map<string, number>;
    received: Map<string, number>;
    round: Round | null;
    recovery: Recovery | null;
    /** The sessions that this process has left for another, or erased. */
    left: Set<SessionId>;
  };
  disk: { serial: number };
  cells: { errors: number } & Record<`entries of ${string}`, Entries>;
  message: CheckpointMessage | RecoveryMessage;
  operation: Send;
}

export type Process = Node<Member>;
export type ProcessView = NodeView<Member>;
export type Received<Type> = Extract<Member['message'], { type: Type }>;
