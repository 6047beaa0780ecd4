import { param, type ParamsOf } from '../../../checker/kit/index.js';
import type { LockTable } from '../base/camelot/lock-manager.js';
import type { TransactionTable } from '../base/camelot/transaction-manager.js';
import { CORE_PARAMS, type CoreMessage, type Right, type Server } from '../base/camelot/types.js';

export const MANAGER = 'manager';

export const PARAMS = {
  ...CORE_PARAMS,
  servers: { ...CORE_PARAMS.servers, min: 2, shrinks: true },
  logScan: param(true, 'A restarted manager looks for the prepared transactions of dead servers (§5.1.3)'),
  unreachable: param('assume-crash', 'What follows a failed call to a live server', ['assume-crash', 'retry', 'abort']),
  orderedPorts: param(true, 'A grant and a later call-back reach the server in that order'),
  crashing: param('any', 'Which processes may crash', ['any', 'manager', 'servers']),
};
export type Params = ParamsOf<typeof PARAMS>;

/** Which of a silent server's transactions the manager waits for. */
export type Awaited = { prepared: boolean; unprepared: boolean };

export type Message =
  | CoreMessage
  | { type: 'GET_LOCK_INFO' }
  | { type: 'LOCK_INFO'; rights: Record<string, Right> }
  | { type: 'SETTLE'; server: string; awaited: Awaited }
  | { type: 'SETTLED'; server: string };

/** An object of the ideal store: it is changed in place, and remembers how to undo that. */
type StoredObject = { value: number; before: { tid: string; value: number; prepared: boolean } | null };

interface Process {
  message: Message;
  /** `port` counts the manager's restarts. Every other cell is an object. */
  cells: { port: number } & Record<`object ${string}`, StoredObject>;
}

export interface LockingServer extends Omit<Server, 'message'>, Process {}

export interface Manager extends Process {
  /** `silent` are the servers whose transactions are being aborted. */
  state: LockTable['state'] & { silent: Set<string> };
  disk: { known: string[] };
}

export interface Home extends Process {
  state: TransactionTable['state'] & { settling: Record<string, Awaited> };
}
