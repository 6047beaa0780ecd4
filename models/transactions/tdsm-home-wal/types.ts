import { param, type ParamsOf } from '../../../checker/kit/index.js';
import type { LockTable } from '../base/camelot/lock-manager.js';
import { serverIds } from '../base/camelot/server.js';
import type { TransactionTable } from '../base/camelot/transaction-manager.js';
import { CORE_PARAMS, type CoreMessage, type Mode, type Server, type ToServer } from '../base/camelot/types.js';

const PROPOSALS = ['none', 'piggyback-log', 'omit-page', 'no-write-on-migrate'] as const;

export const PARAMS = {
  ...CORE_PARAMS,
  sameNode: param(false, 'All servers run on one using node, and not each on its own'),
  evictions: param(0, 'How often each kernel may write the page back of its own accord'),
  crashing: param('any', 'What may crash', ['any', 'home', 'nodes', 'servers']),
  drain: param('all', 'Whose queues a page-out fetches: §5.2.4.4 or §4.4', ['all', 'sender']),
  rebuildFrom: param('all', "Whose records rebuild a dead node's page (§7.4.1)", ['all', 'failed-node', 'none']),
  undoNewest: param(true, 'Segment recovery also undoes what is newer than the last record of a page write (§7.4.1)'),
  indivisibleModify: param(false, 'A repair: a store and its log request are one step'),
  sharedQueue: param(false, 'A repair: the servers of a node share one queue'),
  proposal: param('none', 'A proposal of §7.3.1; `omit-page` includes `piggyback-log`', PROPOSALS),
  tornPages: param(false, 'A crash may leave some objects of a page written and others not'),
};
export type Params = ParamsOf<typeof PARAMS>;

/** The segment is one page, which holds every object. */
export type Page = Record<string, number>;

export type Modification = { kind: 'modify'; tid: string; key: string; old: number; value: number };

/** §3.1.2.2: what a server puts in its shared memory queue. */
export type QueueEntry = { kind: 'pin' } | Modification;

export type LogRecord =
  | (Modification & { node: string })
  | { kind: 'commit' | 'abort'; tid: string }
  | { kind: 'page-written' | 'checkpoint' };

/** As built, the page alone. The proposals of §7.3.1 add the queue, and then leave the page out. */
export type WriteBack = { page: Page | null; entries: QueueEntry[] | null };

export type ToKernel =
  { type: 'PAGE_DATA'; mode: Mode; page: Page } | { type: 'FLUSH'; keepRead: boolean } | { type: 'GET_QUEUE' };
export type ToDiskManager =
  | { type: 'PAGE_REQUEST'; mode: Mode }
  | { type: 'FLUSHED'; keepsRead: boolean; written: WriteBack | null }
  | { type: 'PAGE_OUT'; written: WriteBack }
  | { type: 'QUEUE'; entries: QueueEntry[] };
export type ToHome =
  | Exclude<CoreMessage, ToServer>
  | ToDiskManager
  | { type: 'VOTED_WITH_QUEUE'; tid: string; server: string; entries: QueueEntry[] }
  | { type: 'RESTORED'; tid: string };
export type Message = CoreMessage | ToKernel | ToHome | { type: 'RESTORE'; tid: string; values: Page };

export type Faulter = { server: string; tid: string };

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

export function usingNodes(params: Params): string[] {
  return [...new Set(serverIds(params).map((server) => nodeOf(server, params)))];
}
