// State and packets of the Plurix cluster protocol. The sources are cited by these names:
//   FT    Schoettner, Frenz, Goeckelmann and Schulthess, "Fault Tolerance in a DSM Cluster Operating System", 2004
//   TCC   Frenz, Schoettner, Goeckelmann and Schulthess, "Transactional Cluster Computing", 2005
//   Diss  Frenz, "Zuverlässiger verteilter Speicher mit transaktionaler Konsistenz", 2006

import { param, type ParamsOf, type Transaction } from '../../../../checker/kit/index.js';
import { WORKLOAD_PARAMS, type Seen } from '../transactions.js';

export const CORE_PARAMS = {
  nodes: param(2, 'Nodes, each with a program', { min: 1, shrinks: true }),
  pages: param(2, 'Pages of the heap', { min: 1, shrinks: true }),
  ...WORKLOAD_PARAMS,
  links: param('unordered', 'A switch, or a hub, on which all see the packets in one order', [
    'unordered',
    'fifo',
    'hub',
  ]),
  retries: param(3, 'How often a station repeats a request before it gives up'),
  history: param(256, 'The packets of write sets that a history buffer holds'),
  historyOf: param('all', 'Whose write sets a station keeps', ['all', 'own']),
  grantee: param('random-value', 'What the grantee of the token is known by (Diss §2.2.2)', [
    'random-value',
    'address',
  ]),
  forgetGrantee: param(true, 'A station forgets its grantee when it learns of a later time'),
  localCommit: param(false, 'A transaction that writes only exclusive pages commits in silence (Diss §2.2.6)'),
};

/** What only a cluster without a page server has. */
export const UNSERVED_PARAMS = {
  fragments: param(
    'none',
    'How the packets of a write set advance the time, if each has room for just one page number',
    ['none', 'time-per-packet', 'first-and-last'],
  ),
  mayReset: param(false, 'A run may end with a node that waits for a reset'),
};

export type CoreParams = ParamsOf<typeof CORE_PARAMS> & Partial<ParamsOf<typeof UNSERVED_PARAMS>>;

/** One packet of a write set. It takes a station from time `at` to time `next`. */
export interface Frame {
  at: number;
  next: number;
  pages: string[];
  /** Its place among the frames that take effect together. */
  index: number;
  last: boolean;
}

/** `changedAt` is the time of the commit that published it. */
export type Version = { value: number; changedAt: number };

/** Diss Table 2.1. `boot` stands for the random value that tells a requester from its earlier self (Diss §2.2.2). */
export type ClusterBody =
  | { type: 'PAGE_REQUEST'; page: string }
  | ({ type: 'PAGE_DATA'; page: string } & Version)
  | { type: 'TOKEN_REQUEST'; boot: number }
  | { type: 'TOKEN_GRANT'; boot: number }
  | { type: 'WRITESET'; frame: Frame }
  | { type: 'WRITESET_REQUEST'; index: number }
  | { type: 'ALIVE_REQUEST' }
  | { type: 'ALIVE_ACK' };

export type Body =
  | ClusterBody
  | { type: 'RECOVER_REQUEST' }
  | { type: 'RECOVER_ORDER'; repeated: boolean }
  // Only for commits that are coupled to the page server.
  | { type: 'SAVE'; values: Record<string, number> };

/** TCC §3.2: each packet names its sender, the cluster and the sender's logical time. */
type Header = { from: string; cluster: number; t: number };
export type Packet<Type extends Body['type'] = Body['type']> = Extract<Body, { type: Type }> & Header;

/** The medium of FT §4.1, on which all stations see the packets in one order. */
export const HUB = 'hub';

/** The cluster id of a node that has not joined one. */
export const NO_CLUSTER = -1;

/** The name under which the logical time is reported. */
export const TIME = 'time';

/** Whatever speaks the protocol: a node or the page server. */
export interface Station {
  state: {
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
  };
  message: Packet;
}

export interface Member extends Station {
  state: Station['state'] & {
    /** Committed values. An exclusive page is owned, and nobody has asked for it since its commit. */
    pages: Record<string, Version & { hold: 'copy' | 'owner' | 'exclusive' }>;
    /** The running transaction, and how many of its accesses are done. Its attempts all count as the first. */
    cursor: { position: number; done: number; attempt: 0 };
    /** What the running transaction has done: its read set, its write set and its private values. */
    accesses: Seen[];
  };
  /** Plurix nodes have no disk. This one holds the place in the program, and the source of the random value. */
  disk: { position: number; boots: number };
  operation: Transaction;
}
