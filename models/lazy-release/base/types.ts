// The state and the messages of lazy release consistency as TreadMarks implements it. Section and figure numbers in this
// folder are those of Costa, Guedes, Sequeira, Neves and Castro, "Lightweight Logging for Lazy Release Consistent
// Distributed Shared Memory", 1996.

import type { Node, NodeView } from '../../../checker/index.js';
import type { LockApplication, LockOperation, Vector } from '../../../checker/kit/index.js';
import type { LrcParams } from './params.js';

export type Words = Record<string, number>;

/** §3.1: an interval record, with a write notice for each of `pages`. */
export interface Interval {
  creator: number;
  time: Vector;
  pages: readonly string[];
}

/** Names a write notice, and so its diff. */
export interface Notice {
  page: string;
  creator: number;
  /** The logical time of its interval. */
  interval: number;
}

export interface Diff extends Notice {
  words: Readonly<Words>;
  /** For a protocol that dates its diffs. */
  tag?: number;
}

export interface Page {
  status: 'invalid' | 'read-only' | 'writable';
  data: Words | null;
  twin: Words | null;
  /** By creator, the newest interval whose diff has been applied. */
  applied: Vector;
  /** At the manager: the other nodes that have asked for a copy. */
  copyset: Set<string>;
}

export interface LockRequest {
  lock: string;
  requester: string;
  /** The place of the acquire in the requester's program. */
  position: number;
  clock: Vector;
  /** For a protocol that numbers its requests: how often the requester had rolled back. */
  incarnation?: number;
}

export interface Lock {
  held: boolean;
  /** An interval has been created since the last release here. */
  covered: boolean;
  /** These three belong to the volatile queue. `last` is the manager's. */
  token: boolean;
  next: LockRequest | null;
  last: string | null;
}

/** The durable service's record of one lock. */
export interface Chain {
  /** The remote acquires, oldest first. */
  tenures: readonly { node: string; position: number }[];
  /** A request is void once its node has restarted. */
  requests: Readonly<Record<string, LockRequest & { void?: true }>>;
}

export interface Grant {
  type: 'GRANT';
  lock: string;
  granter: string;
  intervals: readonly Interval[];
  /** For a protocol that dates its grants. */
  tag?: number;
}

export interface Arrive {
  type: 'ARRIVE';
  /** How many barriers the sender had crossed before. */
  crossing: number;
  clock: Vector;
  intervals: readonly Interval[];
}

export interface Depart {
  type: 'DEPART';
  crossing: number;
  intervals: readonly Interval[];
}

export type LrcMessage =
  | { type: 'ACQUIRE'; request: LockRequest }
  | { type: 'FORWARD'; request: LockRequest }
  | Grant
  | { type: 'DIFF_REQUEST'; page: string; wanted: readonly Notice[] }
  | { type: 'DIFFS'; page: string; diffs: readonly Diff[] }
  | { type: 'PAGE_REQUEST'; page: string }
  | { type: 'PAGE'; page: string; data: Readonly<Words> }
  | Arrive
  | Depart
  | { type: 'COLLECTED' }
  | { type: 'RESUME' };

/** What a protocol adds to the base. */
export interface Extension {
  params: LrcParams;
  /** Volatile, and part of every checkpoint. */
  log: unknown;
  /** Its own part of the disk. */
  stable: unknown;
  message: { type: string };
}

export type Message<E extends Extension> = LrcMessage | E['message'];

export type Wait =
  { for: 'grant'; lock: string } | { for: 'page' | 'diffs'; page: string } | { for: 'departure' | 'resume' };

export interface State<E extends Extension = Extension> {
  application: LockApplication;
  /** What the application is blocked on. */
  waiting: Wait | null;
  /** By addressee, the request that still needs an answer. */
  unanswered: Record<string, Message<E>>;

  clock: Vector;
  /** In order of creator and logical time. */
  intervals: Interval[];
  /** Made here or received. */
  diffs: Diff[];
  dirty: Set<string>;
  pages: Record<string, Page>;
  locks: Record<string, Lock>;

  crossed: number;
  /** The newest own interval that the barrier manager is known to have. */
  announced: number;
  /** At the barrier manager: who waits at the next crossing, and the vector time of each past one. */
  arrivals: Record<string, Arrive>;
  crossings: Vector[];

  collection: 'ahead' | 'under-way' | 'done';
  /** At the barrier manager: who has finished its part of the collection. */
  collectors: Set<string>;

  mode: 'live' | 'rejoining' | 'replaying';
  /** The nodes that have not yet answered this one's restart. */
  unheard: Set<string>;
  /** By node, how often it is known to have restarted. */
  restartsOf?: Record<string, number>;
  /** The node has made no new acquire since its restart, so it may still be repeating what it did before. */
  repeating: boolean;
  log: E['log'];
}

export interface Host<E extends Extension = Extension> {
  state: State<E>;
  message: Message<E>;
  /** `restarts` tells an answer to the present process from one to a process that crashed while it was rejoining. */
  disk: { checkpoint: State<E> | null; stable: E['stable']; restarts?: number };
  cells: Record<string, Chain>;
  operation: LockOperation;
}

export type LrcNode<E extends Extension = Extension> = Node<Host<E>>;
export type LrcView<E extends Extension = Extension> = NodeView<Host<E>>;

export type Handlers<E extends Extension, M extends { type: string }> = {
  [Type in M['type']]: (node: LrcNode<E>, message: M & { type: Type }, from: string) => void;
};
