// What the two models of Hastings, "Transactional Distributed Shared Memory", 1992, have in common: Camelot's servers
// and Transaction Manager, and the distributed locks. Section numbers are those of the thesis.

import type { Action, Node } from '../../../../checker/index.js';
import type { Access } from '../../../shared/registers.js';
import type { Transaction } from '../../../shared/transaction-programs.js';

/** The home node, or where the Lock Manager is a process of its own, the rest of it. */
export const HOME = 'home';

export type Mode = Access['kind'];
export type Outcome = Transaction['end'];

export const conflict = (one: Mode | null, other: Mode): boolean =>
  one !== null && (one === 'write' || other === 'write');
export const covers = (held: Mode | null | undefined, wanted: Mode): boolean => held === 'write' || held === wanted;
export const stronger = (held: Mode | null | undefined, wanted: Mode): Mode => (held === 'write' ? held : wanted);

export interface CoreParams {
  servers: number;
  objects: number;
  transactions: number;
  /** The most objects that a transaction uses. */
  length: number;
  /** `all`, or patterns with `;` between them. */
  programs: string;
  /** Whether a transaction may have any of its accesses done by the next server. */
  calls: boolean;
  /** §5.1.2. */
  policy: 'never' | 'release' | 'first' | 'last';
  /** Whether a read lock may be cached while its requester holds the lock for writing in another server. */
  readRightUnderWriter: boolean;
  /** How often each server's timer may abort a transaction that is not deadlocked. */
  earlyTimeouts: number;
  /** How often each server may give up an idle lock. */
  uncaches: number;
}

/** What the Lock Manager knows of one lock at one server. It does not see the holders that `cached` covers. */
export interface Right {
  cached: Mode | null;
  holders: Record<string, Mode>;
}

export interface Claim {
  tid: string;
  mode: Mode;
}

/** A transaction's flow of control. It moves to another server and back with a server call. */
export interface Thread {
  tid: string;
  origin: string;
  /** `value` is what a write will store. */
  todo: (Access & { server: string; value: number })[];
  done: (Access & { value: number })[];
  end: Outcome;
}

type Each<Type, Body> = Type extends string ? { type: Type } & Body : never;

export type LockMessage =
  | Each<'LOCK' | 'CALLBACK' | 'WAIT_FOR_BREAK', { key: string } & Claim>
  | ({ type: 'GRANTED'; key: string; cacheable: boolean } & Claim)
  | { type: 'UNLOCK'; key: string; tid: string | null }
  | { type: 'RELEASED'; key: string; right: Right }
  | { type: 'GET_LOCK_INFO' }
  | { type: 'LOCK_INFO'; rights: Record<string, Right> };

export type CoreMessage =
  | LockMessage
  | { type: 'CALL'; thread: Thread }
  | Each<'END' | 'KILL' | 'VOTE' | 'VOTED' | 'SUSPEND' | 'SUSPENDED' | 'COMMITTED' | 'ABORTED', { tid: string }>;

/** §5.1.5: a lock record of the server library. */
export interface LocalLock {
  cached: Mode | null;
  /** A `listed` holder is in the manager's table, so its end has to be reported. */
  holders: Record<string, { mode: Mode; listed: boolean }>;
  /** The open call to the manager, and the port that it went to. */
  request: (Claim & { port: number }) | null;
  /** The manager's open call. */
  recall: Claim | null;
}

export interface Server {
  state: {
    /** The transaction of its own program that is under way. */
    current: string | null;
    joined: Record<string, 'active' | 'suspended'>;
    threads: Record<string, Thread>;
    /** The server that the current transaction has called. */
    callee: string | null;
    locks: Record<string, LocalLock>;
  };
  /** The place in the program belongs to the server's user, and so outlives a crash. */
  disk: { position: number };
  message: CoreMessage;
  operation: Transaction;
}

/** §5.1.5: a lock record of the manager. It serves one request at a time, the first of `waiting`. */
export interface ManagedLock {
  rights: Record<string, Right>;
  waiting: (Claim & { server: string })[];
  /** The servers that have still to answer, or null if none has been called for this request. */
  called: Set<string> | null;
}

export interface LockTable {
  state: {
    locks: Record<string, ManagedLock>;
    /** The servers that a restarted manager has still to hear of. */
    unheard: Set<string>;
  };
  message: CoreMessage;
}

export interface TransactionRecord {
  servers: Set<string>;
  phase: 'active' | 'voting' | 'committing' | 'suspending' | 'undoing';
  awaited: Set<string>;
}

export interface TransactionTable {
  state: {
    /** Those without an outcome. */
    transactions: Record<string, TransactionRecord>;
    dead: Set<string>;
  };
  message: CoreMessage;
}

/** What a shared component needs of the node that it runs on, which may have more state and know more messages. */
export interface Host<State> extends Pick<Node<Server>, 'id' | 'index' | 'choose' | 'observe' | 'atomically'> {
  state: State;
  send(to: string, message: CoreMessage): void;
  broadcast(message: CoreMessage, to: Iterable<string>): void;
}

export type Handlers<On> = {
  [Type in CoreMessage['type']]?: (node: On, message: Extract<CoreMessage, { type: Type }>, from: string) => void;
};

export type LockTableNode = Host<LockTable['state']>;
export type TransactionTableNode = Host<TransactionTable['state']>;
export type ServerView = Pick<Node<Server>, 'id' | 'state' | 'disk' | 'hasOperation' | 'peek'>;
export type ServerNode = Host<Server['state']> & ServerView & Pick<Node<Server>, 'store' | 'operation' | 'at'>;

export interface ServerAction extends Pick<Action<Server>, 'optional' | 'idle' | 'limit'> {
  when(node: ServerView): boolean;
  run(node: ServerNode): void;
}
