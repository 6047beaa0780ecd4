// Blackburn, Stanton, Johnson and Scheuerl, "Recovery and Page Coherency for a Scalable Multicomputer Object Store".
// A node of the paper runs a client and a master as threads (§2.1). They share no state, so each is a process here.

import { param, type ParamsOf, type Transaction, type Vector } from '../../../../checker/kit/index.js';
import { WORKLOAD_PARAMS, type Seen } from '../transactions.js';
import type { Page, Pages } from './pages.js';

export const SERVER = 'S';

export const SIZE_PARAMS = {
  nodes: param(2, 'Nodes, each with a program', { min: 1 }),
  objects: param(2, 'Objects, dealt to the pages in turn', { min: 1 }),
  pages: param(1, 'Pages, dealt to the masters in turn', { min: 1 }),
  masters: param(1, 'Managers of master pages', { min: 1 }),
  ...WORKLOAD_PARAMS,
};

export const COHERENCY_PARAMS = {
  blindWrites: param(false, 'A transaction may write an object that it has not read'),
  concurrent: param(2, 'The most transactions that a node has open (§2.3)', { min: 1 }),
  isolation: param('as-defined', 'What the layer above enforces (§1.2.3)', ['as-defined', 'writes-are-reads', 'none']),
  quoteLatestStart: param(false, "A repair: a fault quotes the node's latest begin, and not its own transaction's"),
};

export type CoreParams = ParamsOf<typeof SIZE_PARAMS & typeof COHERENCY_PARAMS>;

/** For the isolation layer and the record of the run. The store's own rules never look at it. */
export type Summary = { transaction: string; accesses: Seen[] };

// REFUSED and READ_ONLY belong to the isolation layer.
export type ToClient =
  | { type: 'BEGIN_REPLY'; stale: string[]; time: Vector }
  | { type: 'PAGE'; page: string; contents: Page }
  | { type: 'STAMP_REPLY'; time: Vector }
  | { type: 'REFUSED' };
export type ToServer =
  | { type: 'BEGIN'; transaction: string; cached: string[] }
  | { type: 'STAMP'; pages: string[]; summary: Summary }
  | { type: 'READ_ONLY'; summary: Summary; start: Vector };
export type Update = { type: 'UPDATE'; number: number; deltas: Pages };
export type ToMaster = { type: 'FETCH'; page: string; need: number } | Update;
export type CoreMessage = ToClient | ToServer | ToMaster;

/** An open transaction. */
export interface Thread {
  position: number;
  start: Vector;
  accesses: Seen[];
  workspace: Pages;
}

export interface Client {
  state: {
    /** The reference pages. An invalid one keeps its contents, since workspaces are compared with it. */
    reference: Pages;
    invalid: Set<string>;
    open: Thread[];
    /** The position of the next transaction to begin. */
    next: number;
    /** The position of the transaction whose operation is under way. No other runs meanwhile. */
    waiting: number | null;
    latestStart: Vector;
  };
  message: CoreMessage;
  operation: Transaction;
}
