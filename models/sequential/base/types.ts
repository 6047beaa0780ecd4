// What the nodes of a write-invalidate memory with a fixed distributed manager store and send.

import type { Node, NodeView } from '../../../checker/index.js';
import { param, programParam, type Access, type ParamsOf } from '../../../checker/kit/index.js';

export type Mode = Access['kind'];

/** A node's frame for one page, which holds one word. The bytes stay when the right goes. */
export interface Page {
  value: number;
  right: Mode | 'none';
  /** The node is certain that it owns the page. */
  owner: boolean;
  /** At the owner, the nodes that may have a copy. Null if that is not known. */
  copyset: readonly string[] | null;
  /** The ownership timestamp from when the node last became the owner. */
  stamp: number;
}

export type Pages = Record<string, Page>;

/** What a page's home knows of it. */
export interface Entry {
  /** Null if it is not known. */
  owner: string | null;
  /** The miss that is under way, and where it was forwarded. */
  serving: { request: Forward; to: string } | null;
  /** The search for the owner that is under way. */
  search: { number: number; awaited: Set<string>; best: string | null; stamp: number } | null;
}

export interface Fault {
  key: string;
  mode: Mode;
  number: number;
  /** A page that has come for writing. Nothing of it is installed until all readers have acknowledged. */
  arrived: { data: Data; awaited: Set<string> } | null;
}

export interface State<Own> {
  /** The place of the current access in the program. */
  position: number;
  pages: Pages;
  /** For the pages whose home this node is. */
  home: Record<string, Entry>;
  fault: Fault | null;
  /** Numbers requests and searches. A finished request leaves no message behind, so the next one reuses its number. */
  number: number;
  /** What the recovery scheme adds. */
  own: Own;
}

export interface Miss {
  requester: string;
  number: number;
}

interface Numbered {
  key: string;
  number: number;
}

export type Request = Numbered & { type: 'REQUEST'; mode: Mode; resent?: true };
export type Forward = Numbered & { type: 'FORWARD'; mode: Mode; requester: string };
export type Data = Numbered & {
  type: 'DATA';
  mode: Mode;
  value: number;
  /** Only for a write. */
  ownership?: Pick<Page, 'stamp' | 'copyset'>;
  /** Who sent it, and in which checkpoint interval, where dependencies are tracked. */
  origin?: { supplier: string; interval: number };
  /** The checker's name for a transfer between two nodes. */
  name?: string;
};
export type Invalidate = Numbered & { type: 'INVALIDATE' };
export type Invalidated = Numbered & { type: 'INVALIDATED' };
export type Confirm = Numbered & { type: 'CONFIRM' };
/** The miss will not finish: the node that was asked is not the owner, or the requester no longer waits. */
export type Reject = Numbered & { type: 'REJECT'; requester: string };
export type Query = Numbered & { type: 'QUERY'; aborts: 'all' | Miss };
export type Stamp = Numbered & { type: 'STAMP'; stamp: number };
export type Appoint = { type: 'APPOINT'; key: string; stamp: number };

export type Message = Request | Forward | Data | Invalidate | Invalidated | Confirm | Reject | Query | Stamp | Appoint;

export interface Member<Own, Disk extends object> {
  state: State<Own>;
  message: Message;
  disk: Disk;
  operation: Access;
}

export type MemberNode<Own, Disk extends object> = Node<Member<Own, Disk>>;
export type MemberView<Own, Disk extends object> = NodeView<Member<Own, Disk>>;

/** Each page's home and first owner. */
export type Layout = Record<string, { home: string; owner: string }>;

export const COHERENCE_PARAMS = {
  nodes: param(2, 'Nodes', { min: 2 }),
  pages: param(1, 'Shared pages, of one word each', { min: 1 }),
  accesses: param(3, 'The most accesses of all nodes together'),
  pattern: programParam(),
  checkpoints: param(1, 'The most checkpoints that each node takes'),
  ownerAnywhere: param(true, "Off, a page's first owner is its home"),
  queryAbortsMiss: param(true, 'A node that reports its timestamp starts its miss on that page again. No paper says'),
};

export type CoherenceParams = ParamsOf<typeof COHERENCE_PARAMS>;
