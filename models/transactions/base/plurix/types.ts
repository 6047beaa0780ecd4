// State and packets of the Plurix cluster protocol. The sources are cited by these names:
//   FT    Schoettner, Frenz, Goeckelmann and Schulthess, "Fault Tolerance in a DSM Cluster Operating System", 2004
//   TCC   Frenz, Schoettner, Goeckelmann and Schulthess, "Transactional Cluster Computing", 2005
//   Diss  Frenz, "Zuverlässiger verteilter Speicher mit transaktionaler Konsistenz", 2006

import type { Node } from '../../../../checker/index.js';
import type { Access } from '../../../shared/registers.js';
import type { Cursor, Transaction } from '../../../shared/transaction-programs.js';

/** One packet of a write set. It takes a station from time `at` to time `next`. */
export interface Frame {
  at: number;
  next: number;
  pages: string[];
  /** Its place among the frames that take effect together. */
  index: number;
  last: boolean;
}

export interface Version {
  value: number;
  /** The time of the commit that published it. */
  changedAt: number;
}

/** Diss Table 2.1. `boot` stands for the random value that tells a requester from its earlier self (Diss §2.2.2). */
export type Body =
  | { type: 'PAGE_REQUEST'; page: string }
  | ({ type: 'PAGE_DATA'; page: string } & Version)
  | { type: 'TOKEN_REQUEST'; boot: number }
  | { type: 'TOKEN_GRANT'; boot: number }
  | { type: 'WRITESET'; frame: Frame }
  | { type: 'WRITESET_REQUEST'; index: number }
  | { type: 'ALIVE_REQUEST' }
  | { type: 'ALIVE_ACK' }
  | { type: 'RECOVER_REQUEST' }
  | { type: 'RECOVER_ORDER'; repeated: boolean }
  // Only for commits that are coupled to the page server.
  | { type: 'SAVE'; values: Record<string, number> };

/** TCC §3.2: each packet names its sender, the cluster and the sender's logical time. */
export type Packet<Type extends Body['type'] = Body['type']> = Extract<Body, { type: Type }> & {
  from: string;
  cluster: number;
  t: number;
};

/** The medium of FT §4.1, on which all stations see the packets in one order. */
export const HUB = 'hub';

/** The cluster id of a node that has not joined one. */
export const NO_CLUSTER = -1;

export interface StationState {
  cluster: number;
  now: number;
  /** The latest time that any packet has shown. */
  heard: number;
  /** The pages of the frames received so far, inside a commit. */
  held: string[];
  history: Frame[];
  hasToken: boolean;
  grantee: { id: string; boot: number } | null;
  /** The request that it waits to have answered. */
  wants: 'page' | 'token' | 'time' | 'save' | null;
  /** How often its timer has expired since it last got anywhere. */
  timeouts: number;
}

/** Whatever speaks the protocol: a node or the page server. */
export interface Station<Own = unknown, Disk extends object = object> {
  state: StationState & Own;
  disk: Disk;
  message: Packet;
  operation: Transaction;
}

export interface MemberState {
  /** Committed values. An exclusive page is owned, and nobody has asked for it since its commit. */
  pages: Record<string, Version & { hold: 'copy' | 'owner' | 'exclusive' }>;
  cursor: Cursor;
  /** What the running transaction has done: its read set, its write set and its private values. */
  accesses: (Access & { value: number })[];
}

/** Plurix nodes have no disk. This one holds the place in the program, and the source of the random value. */
export interface MemberDisk {
  position: number;
  boots: number;
}

export type Member = Station<MemberState, MemberDisk>;
export type MemberNode = Node<Member>;

export interface CoreParams {
  nodes: number;
  pages: number;
  transactions: number;
  /** The most pages that one transaction uses. */
  length: number;
  /** `all`, or a pattern of programs. */
  programs: string;
  links: 'unordered' | 'fifo' | 'hub';
  retries: number;
  /** The frames that a history buffer holds. */
  history: number;
  historyOf: 'all' | 'own';
  grantee: 'random-value' | 'address';
  forgetGrantee: boolean;
  localCommit: boolean;
}
