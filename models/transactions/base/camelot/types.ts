// What the two models of Hastings, "Transactional Distributed Shared Memory", 1992, have in common: Camelot's servers
// and Transaction Manager, and the distributed locks. Section numbers are those of the thesis.

import { param, type Access, type ParamsOf, type Transaction } from '../../../../checker/kit/index.js';
import { WORKLOAD_PARAMS, type Seen } from '../transactions.js';

/** The home node, or where the Lock Manager is a process of its own, the rest of it. */
export const HOME = 'home';

export const CORE_PARAMS = {
  servers: param(2, 'Data servers, each with a program', { min: 1 }),
  objects: param(1, 'Objects, each with a lock', { min: 1, shrinks: true }),
  ...WORKLOAD_PARAMS,
  calls: param(false, 'A transaction may have any of its accesses done by the next server'),
  policy: param('last', 'Who caches a lock that two servers share (§5.1.2)', ['never', 'release', 'first', 'last']),
  readRightUnderWriter: param(false, 'A read lock may be cached while its requester has the write lock elsewhere'),
  earlyTimeouts: param(0, "How often each server's timer may abort a transaction that is not deadlocked"),
  uncaches: param(0, 'How often each server may give up an idle lock'),
};
export type CoreParams = ParamsOf<typeof CORE_PARAMS>;

export const CUT_OFF = { crashes: 0, suspicions: 1 };

export type Mode = Access['kind'];
export type Outcome = Transaction['end'];

export const conflict = (one: Mode | null, other: Mode): boolean =>
  one !== null && (one === 'write' || other === 'write');
export const covers = (held: Mode | null | undefined, wanted: Mode): boolean => held === 'write' || held === wanted;
export const stronger = (held: Mode | null | undefined, wanted: Mode): Mode => (held === 'write' ? held : wanted);

/** What the Lock Manager knows of one lock at one server. It does not see the holders that `cached` covers. */
export type Right = { cached: Mode | null; holders: Record<string, Mode> };
export type Claim = { tid: string; mode: Mode };

/** A transaction's flow of control. It moves to another server and back with a server call. */
export interface Thread {
  tid: string;
  origin: string;
  /** `value` is what a write will store. */
  todo: (Seen & { server: string })[];
  done: Seen[];
  end: Outcome;
}

type Each<Type, Body> = Type extends string ? { type: Type } & Body : never;

export type ToServer =
  | Each<'CALLBACK' | 'WAIT_FOR_BREAK', { key: string } & Claim>
  | ({ type: 'GRANTED'; key: string; cacheable: boolean } & Claim)
  | { type: 'CALL'; thread: Thread }
  | Each<'VOTE' | 'SUSPEND' | 'COMMITTED' | 'ABORTED', { tid: string }>;
export type ToLockManager =
  | ({ type: 'LOCK'; key: string } & Claim)
  | { type: 'UNLOCK'; key: string; tid: string | null }
  | { type: 'RELEASED'; key: string; right: Right };
export type ToTransactionManager = Each<'END' | 'KILL' | 'VOTED' | 'SUSPENDED', { tid: string }>;
export type CoreMessage = ToServer | ToLockManager | ToTransactionManager;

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
