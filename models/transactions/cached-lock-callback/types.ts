import type { CoreMessage, CoreParams, LockTable, Server, TransactionTable } from '../base/camelot/types.js';

export const MANAGER = 'manager';

export interface Params extends CoreParams {
  /** Whether a restarted manager looks for the prepared transactions of dead servers (§5.1.3). */
  logScan: boolean;
  /** What the manager does about a live server that it cannot reach (§5.1.3). */
  unreachable: 'assume-crash' | 'retry' | 'abort';
  /** Whether a grant and a later call-back reach the server in that order. */
  orderedPorts: boolean;
  crashing: 'any' | 'manager' | 'servers';
}

/** Which of a silent server's transactions the manager waits for. */
export interface Awaited {
  prepared: boolean;
  unprepared: boolean;
}

export type Message =
  CoreMessage | { type: 'SETTLE'; server: string; awaited: Awaited } | { type: 'SETTLED'; server: string };

/** An object of the ideal store: it is changed in place, and remembers how to undo that. */
export interface StoredObject {
  value: number;
  before: { tid: string; value: number; prepared: boolean } | null;
}

/** `port` counts the manager's restarts. Every other cell is an object. */
export type Cells = { port: number } & Record<`object ${string}`, StoredObject>;

export interface LockingServer extends Server {
  cells: Cells;
}

export interface Manager {
  /** `silent` are the servers whose transactions are being aborted. */
  state: LockTable['state'] & { silent: Set<string> };
  disk: { known: string[] };
  message: Message;
  cells: Cells;
}

export interface Home {
  state: TransactionTable['state'] & { settling: Record<string, Awaited> };
  message: Message;
  cells: Cells;
}
