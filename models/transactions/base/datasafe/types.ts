// Blackburn, Stanton, Johnson and Scheuerl, "Recovery and Page Coherency for a Scalable Multicomputer Object Store".
// A node of the paper runs a client and a master as threads (§2.1). They share no state, so each is a process here.

import type { Node } from '../../../../checker/index.js';
import type { Access } from '../../../shared/registers.js';
import type { Transaction } from '../../../shared/transaction-programs.js';
import type { Vector } from '../../../shared/vector.js';
import type { Overlaps } from './isolation.js';
import type { Page, Pages } from './pages.js';

export const SERVER = 'S';

export interface CoreParams {
  nodes: number;
  objects: number;
  pages: number;
  masters: number;
  transactions: number;
  length: number;
  /** `all`, or a pattern. */
  programs: string;
  /** Whether a transaction may write an object that it has not read. */
  blindWrites: boolean;
  /** The most transactions that a node has open (§2.3). */
  concurrent: number;
  /** What the layer above enforces: §1.2.3, or the repair that counts each write as a read too. */
  isolation: 'as-defined' | 'writes-are-reads' | 'none';
  /** The repair: a fault quotes the time of the node's latest begin, and not its own transaction's. */
  quoteLatestStart: boolean;
}

export interface Seen extends Access {
  value: number;
}

/** For the isolation layer and the record of the run. The store's own rules never look at it. */
export interface Summary {
  transaction: string;
  accesses: Seen[];
}

export type CoreMessage =
  | { type: 'BEGIN'; transaction: string; cached: string[] }
  | { type: 'BEGIN_REPLY'; stale: string[]; time: Vector }
  | { type: 'FETCH'; page: string; need: number }
  | { type: 'PAGE'; page: string; contents: Page }
  | { type: 'STAMP'; pages: string[]; summary: Summary }
  | { type: 'STAMP_REPLY'; time: Vector }
  | { type: 'UPDATE'; number: number; deltas: Pages }
  // These two belong to the isolation layer.
  | { type: 'REFUSED' }
  | { type: 'READ_ONLY'; summary: Summary; start: Vector };

/** An open transaction. */
export interface Thread {
  position: number;
  start: Vector;
  accesses: Seen[];
  workspace: Pages;
}

export interface ClientState {
  /** The reference pages. An invalid one keeps its contents, since workspaces are compared with it. */
  reference: Pages;
  invalid: Set<string>;
  open: Thread[];
  /** The position of the next transaction to begin. */
  next: number;
  /** The position of the transaction whose operation is under way. No other runs meanwhile. */
  waiting: number | null;
  latestStart: Vector;
}

export interface MasterState {
  /** The master copies that have been updated. */
  copies: Pages;
  /** CS, less one. */
  received: number;
}

export interface ServerState {
  count: Vector;
  /** For each page, its master's count at the last commit that wrote it. */
  updatedAt: Record<string, number>;
  lastAsked: Record<string, Vector>;
  overlaps: Overlaps;
}

export interface Client {
  state: ClientState;
  message: CoreMessage;
  operation: Transaction;
}

export interface Master {
  state: MasterState;
  message: CoreMessage;
}

export interface Server {
  state: ServerState;
  message: CoreMessage;
}

export type Sent<Type extends CoreMessage['type']> = Extract<CoreMessage, { type: Type }>;

// The rules name only the calls that they make, so that they also fit nodes with a disk and more messages.
type Calls = 'id' | 'index' | 'state' | 'send' | 'observe' | 'choose' | 'assert' | 'reach';
export type ClientView = Pick<Node<Client>, 'state' | 'hasOperation'>;
export type ClientNode = Pick<Node<Client>, Calls | 'operation' | 'hasOperation'>;
export type MasterView = Pick<Node<Master>, 'state'>;
export type MasterNode = Pick<Node<Master>, Calls>;
export type ServerNode = Pick<Node<Server>, Calls>;

export type Handlers<Receiver, Received extends CoreMessage['type']> = {
  [Type in Received]: (node: Receiver, message: Sent<Type>, from: string) => void;
};
