import type { CoreMessage, CoreParams, LockTable, Mode, Server, TransactionTable } from '../base/camelot/types.js';

export interface Params extends CoreParams {
  /** Whether all servers run on one using node, or each on its own. */
  sameNode: boolean;
  /** How often each kernel may write the page back of its own accord. */
  evictions: number;
  crashing: 'any' | 'home' | 'nodes' | 'servers';
  /** Whose queues a page-out fetches: §5.2.4.4 or §4.4. */
  drain: 'all' | 'sender';
  /** Whose records rebuild the page of a dead node. §7.4.1 proposes `failed-node`; the prototype has `none`. */
  rebuildFrom: 'all' | 'failed-node' | 'none';
  /** Whether segment recovery also undoes what is newer than the last record of a page write (§7.4.1). */
  undoNewest: boolean;
  /** A repair: a store and its log request are one step. */
  indivisibleModify: boolean;
  /** A repair: the servers of a node share one queue. */
  sharedQueue: boolean;
  /** The proposals of §7.3.1. `omit-page` includes `piggyback-log`. */
  proposal: 'none' | 'piggyback-log' | 'omit-page' | 'no-write-on-migrate';
  /** Whether a crash may leave some objects of a page written and others not. */
  tornPages: boolean;
}

/** The segment is one page, which holds every object. */
export type Page = Record<string, number>;

export interface Modification {
  kind: 'modify';
  tid: string;
  key: string;
  old: number;
  value: number;
}

/** §3.1.2.2: what a server puts in its shared memory queue. */
export type QueueEntry = { kind: 'pin' } | Modification;

export type LogRecord =
  | (Modification & { node: string })
  | { kind: 'commit' | 'abort'; tid: string }
  | { kind: 'page-written' | 'checkpoint' };

export type Message =
  | CoreMessage
  | { type: 'PAGE_REQUEST'; mode: Mode }
  | { type: 'PAGE_DATA'; mode: Mode; page: Page }
  | { type: 'FLUSH'; keepRead: boolean }
  | { type: 'FLUSHED'; keepsRead: boolean; written: WriteBack | null }
  | { type: 'PAGE_OUT'; written: WriteBack }
  | { type: 'GET_QUEUE' }
  | { type: 'QUEUE'; entries: QueueEntry[] }
  | { type: 'VOTED_WITH_QUEUE'; tid: string; server: string; entries: QueueEntry[] }
  | { type: 'RESTORE'; tid: string; values: Page }
  | { type: 'RESTORED'; tid: string };

/** As built, the page alone. The proposals of §7.3.1 add the queue, and then leave the page out. */
export interface WriteBack {
  page: Page | null;
  entries: QueueEntry[] | null;
}

export interface Faulter {
  server: string;
  tid: string;
}

/** A using node's kernel and Remote Execution Manager. They outlive a crash of a server. */
export interface Kernel {
  state: {
    stopped: boolean;
    frame: { mode: Mode; page: Page } | null;
    faulting: boolean;
    /** Who faulted last, until it has used the page or is gone. */
    faulter: Faulter | null;
    queues: Record<string, QueueEntry[]>;
  };
  message: Message;
}

export interface UsingServer extends Omit<Server, 'message'> {
  state: Server['state'] & {
    stopped: boolean;
    /** The transactions between pin and log. `old` is known from the update on. */
    modifying: Record<string, { old: number | null }>;
    restores: { tid: string; values: Page }[];
  };
  message: Message;
}

/** What the Disk Manager goes on with once it has the queues. */
export type AfterDrain =
  { then: 'page-out'; from: string; page: Page | null } | { then: 'commit' | 'undo'; tid: string };

/** The home node asks for the page itself on behalf of a surrogate server, or to shut down. */
export type PageRequest =
  | { by: 'kernel'; node: string; mode: Mode }
  | { by: 'surrogate'; tid: string; mode: 'write' }
  | { by: 'shutdown'; mode: 'read' };

export interface Home {
  state: LockTable['state'] &
    TransactionTable['state'] & {
      deadNodes: Set<string>;
      readers: Set<string>;
      writer: string | null;
      flushing: Set<string>;
      requests: PageRequest[];
      /** §5.2.4.5: a copy that is newer than the disk's. */
      held: Page | null;
      pins: number;
      /** How many records at the end of the log are not forced. */
      unforced: number;
      drains: (AfterDrain & { awaited: Set<string> })[];
      /** The server that is undoing each transaction. */
      restorers: Record<string, string>;
      shutDown: boolean;
    };
  disk: { page: Page; log: LogRecord[] };
  message: Message;
}

export function nodeOf(server: string, { sameNode }: Params): string {
  return sameNode ? 'N1' : server.replace('S', 'N');
}
