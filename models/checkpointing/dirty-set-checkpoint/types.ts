// State and messages. A node runs one process-cluster of one task. A block's default owner is its home.

import type { Node, NodeView } from '../../../checker/index.js';
import { param, programParam, type Access, type ParamsOf } from '../../../checker/kit/index.js';

export const PARAMS = {
  nodes: param(2, 'Nodes, each with one process-cluster', { min: 2 }),
  blocks: param(1, 'Shared blocks', { min: 1 }),
  size: param(4, 'The accesses and timers of all programs together'),
  programs: programParam(),
  dependencies: param('hops', 'Whether each hop of a dirty block links two nodes, or only its ends', ['hops', 'ends']),
  invalidator: param('old-owner', 'Who invalidates the read copies of a block that moves', ['old-owner', 'requester']),
  repairWaits: param(true, 'The directory is repaired once no transaction is pending, as in §IV.B and not Figure 3'),
};
export type Params = ParamsOf<typeof PARAMS>;

/** `checkpoint P2.1` or `rollback 1`. The larger wins, so a rollback preempts a checkpoint. */
export type SessionId = string;

export interface Block {
  value: number;
  /** Dirty since checkpoint (§IV.A). */
  dsc: boolean;
  /** For a read copy, the node that supplied it. */
  owner: string;
  /** An owner with no readers may write. */
  readers: Set<string>;
}

export interface Request extends Access {
  requester: string;
  /** The requester's count of restores, by which it knows the answer to a transaction from before its failure. */
  epoch: number;
}

export interface Data extends Request {
  type: 'DATA';
  value: number;
  dsc: boolean;
  supplier: string;
  readers: Set<string>;
}

export type Nack = { type: 'NACK' } & Request;

export type CoherenceMessage =
  | ({ type: 'REQUEST' } & Request)
  | ({ type: 'FORWARD' } & Request)
  | Data
  | Nack
  | { type: 'INVALIDATE'; key: string }
  | { type: 'INVALIDATED'; key: string; done: boolean };

export type Message =
  | CoherenceMessage
  | { type: 'CHECKPOINT'; id: SessionId }
  | { type: 'ROLLBACK'; id: SessionId }
  | { type: 'ACK'; id: SessionId; child: boolean }
  | { type: 'COMMIT'; id: SessionId }
  | { type: 'REPAIR'; id: SessionId }
  | { type: 'OWNED'; id: SessionId; keys: string[]; partner: boolean };

export interface Session {
  id: SessionId;
  parent: string | null;
  /** A restarted node is `polling` until all have answered its REPAIR. */
  phase: 'polling' | 'draining' | 'waiting' | 'acknowledged';
  awaited: Set<string>;
  children: Set<string>;
}

export interface Saved {
  /** Null for the initial state. */
  serial: number | null;
  next: number;
}

export interface Checkpoints {
  committed: Saved;
  tentative: (Saved & { session: SessionId; blocks: Record<string, number> }) | null;
  /** How the sessions that this node coordinated have ended. */
  outcomes: Map<SessionId, 'committed' | 'aborted'>;
}

export interface Cluster {
  state: {
    next: number;
    blocks: Map<string, Block>;
    /** The Migrated Block Table (§III). */
    migrated: Map<string, string>;
    /** The clusters with which a dirty block has been exchanged (§IV.A). */
    partners: Set<string>;
    /** This node's own transaction. `overtaken`: an invalidation came ahead of the read copy. */
    miss: (Access & { overtaken: boolean }) | null;
    /** At a home, by block: the request that the owner is serving, and those that wait behind it. */
    relaying: Map<string, Request[]>;
    /** At an owner, by block. `request` is the remote write that the invalidation serves, or null for its own. */
    invalidating: Map<string, { awaited: Set<string>; request: Request | null }>;
    session: Session | null;
    /** The CHECKPOINT and ROLLBACK messages that are not yet answered, by sender. */
    offers: Map<string, SessionId>;
    /** The REPAIR messages that are not yet answered, by sender. */
    repairs: Map<string, SessionId>;
  };
  /** `restores` keeps a repeated write from having the value of the one that was undone. */
  disk: { serial: number; restores: number };
  cells: { failures: number } & Record<`checkpoints of ${string}`, Checkpoints> & Record<`block ${string}`, number>;
  message: Message;
  operation: Access | { kind: 'timer' };
}

export type Site = Node<Cluster>;
export type SiteView = NodeView<Cluster>;

/** By block. */
export type Homes = Record<string, string>;
