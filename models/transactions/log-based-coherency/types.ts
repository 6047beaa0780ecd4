// Feeley, Chase, Narasayya and Levy, "Integrating Coherency and Recoverability in Distributed Systems", 1994.

import { param, type ParamsOf, type Transaction } from '../../../checker/kit/index.js';
import { WORKLOAD_PARAMS, type Seen } from '../base/transactions.js';

export const SERVER = 'S';

export const PARAMS = {
  nodes: param(3, 'Clients', { min: 1, shrinks: true }),
  keys: param(2, 'Keys in the store', { min: 1 }),
  locks: param(1, 'Segments, each a run of keys under one lock', { min: 1 }),
  ...WORKLOAD_PARAMS,
  failure: param('server', 'What fails: the server with every client, or one client', ['server', 'client', 'both']),
  outbound: param('kept', 'Whether what a failed client had sent must still arrive', ['kept', 'any']),
  propagation: param(
    'all',
    "Who gets a record: `all` peers (§3.2), the lock's `sharers` (§2.2), or lazily its next holder (§2.2, proposed)",
    ['all', 'sharers', 'lazy-server', 'lazy-token'],
  ),
  catchUp: param(true, "With `sharers`: a node's first acquire of a lock fetches the earlier records from the server"),
  releaseFirst: param(true, 'Locks are released before the record is sent (§2.1), and not after'),
  silent: param('none', 'The transactions that raise a sequence number but log nothing', [
    'none',
    'read-only',
    'aborted',
  ]),
  trim: param('offline', 'How logs are trimmed; §3.5 only proposes the last two', ['offline', 'online', 'page']),
  scanAtOnce: param(true, 'The merge reads all logs at one instant'),
  headsAtOnce: param(true, 'The heads of all logs advance in one write'),
};
export type Params = ParamsOf<typeof PARAMS>;

export type Values = Readonly<Record<string, number>>;

/** §3.4: lock records, which give each lock's sequence number, and new values. */
export type LogRecord = { locks: Values; writes: Values };
export type Update = { to: string; record: LogRecord };

export interface Token {
  sequence: number;
  /** The sequence number of each node's last acquire, where the propagation needs it. */
  acquired: Values;
  /** With `lazy-token`: the records that some peer lacks. */
  records: readonly LogRecord[];
}

export type Message =
  | { type: 'REQUEST'; lock: string }
  | { type: 'FORWARD'; lock: string; requester: string }
  | { type: 'TOKEN'; lock: string; token: Token }
  | { type: 'UPDATE'; record: LogRecord }
  | { type: 'NEW_HEAD'; trimmed: number };

export interface Lock {
  token: Token | null;
  /** The local sequence number: the last that the cache reflects. */
  applied: number;
  next: string | null;
  /** At the lock's manager: the end of the queue. */
  tail: string | null;
}

export interface OpenTransaction {
  accesses: Seen[];
  locks: Record<string, number>;
  /** The lock that it waits for. */
  wants: string | null;
  /** The old values of what it wrote. */
  undo: Record<string, number>;
  /** After its end: the updates that are still to be sent. */
  unsent: Update[] | null;
}

export interface Client {
  state: {
    running: boolean;
    cache: Record<string, number>;
    locks: Record<string, Lock>;
    /** Records that wait for their predecessors. */
    held: Set<LogRecord>;
    transaction: OpenTransaction | null;
  };
  /** The application's place in its program. */
  disk: { position: number };
  message: Message;
  operation: Transaction;
}

export type Logs = Record<string, readonly LogRecord[]>;

export interface Storage {
  state: {
    /** Whether the clients are stopped. */
    offline: boolean;
    /** The run of the merge utility, or the page checkpoint, that is under way. */
    job:
      | { step: 'scan'; read: Logs }
      | { step: 'advance'; covered: Record<string, number> }
      | { step: 'drop'; covered: Record<string, number>; keys: string[] }
      | null;
  };
  disk: { [cell: `db:${string}`]: number; [log: `log:${string}`]: readonly LogRecord[] };
  message: Message;
}
