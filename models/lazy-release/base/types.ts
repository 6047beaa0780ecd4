// The state and the messages of lazy release consistency as TreadMarks implements it. Section and figure numbers in this
// folder are those of Costa, Guedes, Sequeira, Neves and Castro, "Lightweight Logging for Lazy Release Consistent
// Distributed Shared Memory", 1996.

import type { Node, NodeView } from '../../../checker/index.js';
import type { Application, LockOperation, Memory } from '../../shared/lock-programs.js';
import type { Vector } from '../../shared/vector.js';

export interface LrcParams {
  nodes: number;
  words: number;
  locks: number;
  pages: number;
  /** The critical sections that the stars of all nodes stand for together. */
  sections: number;
  /** Whether a star may stand for a section that writes without reading. An increment writes too. */
  blindWrites: boolean;
  /** Patterns, parted by `;`. One without `|` is run by every node. */
  programs: string;
  /** Who manages the locks and pages: every placement, P1 alone, or the nodes in turn. P1 manages the barrier. */
  managers: 'any' | 'first' | 'spread';
  /** `eager` ends an interval at each release, and cuts an interval's diffs as it ends. */
  diffs: 'lazy' | 'eager';
  /** The vector time of an interval that a write notice forces to end: with that notice's interval, or without. */
  stamp: 'as-printed' | 'before-merge';
  fetchFrom: 'latest-writers' | 'creators';
  /** How a node gets its first copy of a page, until the first collection (Fig. 3.1, Fig. 4.1). */
  firstTouch: 'manager-copy' | 'zero-fill';
  /** What a manager hands out while it is writing the page. */
  pageCopy: 'current' | 'twin';
  /** `volatile` is the managers' distributed queue. `durable` is an ideal service that no crash affects. */
  lockState: 'volatile' | 'durable';
  /** The barrier, from 1, at which garbage is collected; 0 for none. */
  collectAt: number;
  /** The most checkpoints that a node takes of its own accord. */
  checkpoints: number;
}

export interface Layout extends Memory {
  ids: readonly string[];
  /** By lock and by page. A lock starts at its manager. */
  managerOf: Readonly<Record<string, string>>;
  barrierManager: string;
}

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
  | { type: 'ACQUIRE' | 'FORWARD'; request: LockRequest }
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
  /** Volatile, and part of every checkpoint. */
  log: unknown;
  /** Its own part of the disk. */
  stable: unknown;
  message: { type: string };
  /** What a restarted node tells the others, and what each answers. */
  query: unknown;
  report: unknown;
}

export interface NoExtension extends Extension {
  log: null;
  stable: null;
  message: never;
  query: null;
  report: null;
}

export type Message<E extends Extension> =
  | LrcMessage
  | { type: 'RESTARTED'; query: E['query']; restarts?: number }
  | { type: 'REPORT'; report: E['report']; restarts?: number }
  | E['message'];

export type Wait =
  { for: 'grant'; lock: string } | { for: 'page' | 'diffs'; page: string } | { for: 'departure' | 'resume' };

export interface State<E extends Extension> {
  application: Application;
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

export interface Host<E extends Extension> {
  state: State<E>;
  message: Message<E>;
  /** `restarts` tells an answer to the present process from one to a process that crashed while it was rejoining. */
  disk: { checkpoint: State<E> | null; stable: E['stable']; restarts?: number };
  cells: Record<string, Chain>;
  operation: LockOperation;
}

export type LrcNode<E extends Extension> = Node<Host<E>>;
export type LrcView<E extends Extension> = NodeView<Host<E>>;
