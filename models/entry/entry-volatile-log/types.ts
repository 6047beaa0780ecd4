// The data structures of §4.1 (Figs. 2 to 5), and the messages.

import type { Node } from '../../../checker/index.js';
import { param, programParam } from '../../../checker/kit/index.js';
import type { LockApplication, LockOperation, ParamsOf } from '../../../checker/kit/index.js';

export type Mode = 'read' | 'write';

/** An execution point: a thread, and how many acquires it has issued. */
export interface Point {
  thread: string;
  lt: number;
}

/** A remote read acquire. A point can be reached again after a failure, so the incarnation tells the two apart. */
export interface Reader extends Point {
  incarnation: number;
}

/** An acquire and its release can have the same point. */
export interface LocalEvent extends Point {
  release?: true;
}

/** Fig. 2. An object holds one word, and goes by the name of its lock. */
export interface SharedObject {
  data: number;
  version: number;
  /** The process itself, if it is the owner. */
  probOwner: string;
  /** The local copy may be read. */
  valid: boolean;
  /** By thread. */
  holders: Record<string, Mode>;
  /** The acquires that left a read-only copy in another process. */
  copySet: Reader[];
  epDep: LocalEvent | null;
}

export interface Acquisition {
  object: string;
  mode: Mode;
  epAcq: Point;
}

/** Fig. 5, with the mode and version, which only `dummiesHaveVersions` uses. */
export interface Dummy extends Acquisition {
  localDep: LocalEvent | null;
  version: number;
}

/** A remote acquire, whose version is logged by its producer. */
export interface RemoteDependency extends Acquisition {
  epPrd: Point;
  /** Of the acquiring process. */
  incarnation: number;
}

/** A local acquire, whose dummy entry is logged in another process once a message has carried it there. */
export interface LocalDependency extends Dummy {
  loggedAt: string | null;
}

/** Fig. 3. The depSet is split by kind. */
export interface Thread {
  application: LockApplication;
  lt: number;
  /** `awaited` is null until the process has the object. Then it holds those who have yet to invalidate their copies. */
  waitObj: { object: string; mode: Mode; awaited: Record<string, Reader[]> | null } | null;
  remoteDeps: RemoteDependency[];
  localDeps: LocalDependency[];
}

/** Fig. 4. `released` is the producer's point at the release. */
export interface LogEntry {
  object: string;
  version: number;
  data: number;
  released: Point;
  nextOwner: string | null;
  threadSet: RemoteDependency[];
}

/** An element of a LogList: one acquire to replay. */
export type LogRecord =
  | (RemoteDependency & Pick<LogEntry, 'version' | 'data' | 'nextOwner'> & { kind: 'regular'; readers: Reader[] })
  | (LocalDependency & { kind: 'dummy' });

export interface Recovery {
  /** The processes that have yet to reply. */
  awaited: Set<string>;
  /** The incarnation in which each of the others replied. */
  repliedAs: Record<string, number>;
  /** The LogLists of all threads, in the order of their logical times. */
  logList: LogRecord[];
  dependList: RemoteDependency[];
  dummySet: Dummy[];
  /** By object, the next owner. */
  invalidSet: Record<string, string>;
  /** The threads that have come to the end of their LogLists. */
  parked: Set<string>;
  /** Another process has been seen to recover too. */
  overlapped: boolean;
}

/** All that a checkpoint saves (§4.2). */
export interface Saved {
  objects: Record<string, SharedObject>;
  threads: Record<string, Thread>;
  log: LogEntry[];
  /** Kept for other processes. */
  dummies: Dummy[];
}

export interface State extends Saved {
  /** Requests and invalidations that have to wait, oldest first. */
  queue: Queued[];
  /** The latest known incarnation of each process that has failed. */
  incarnations: Record<string, number>;
  recovery: Recovery | null;
  aborted: boolean;
}

/** Each thread's logical time at a checkpoint. */
export type CkpSet = Record<string, number>;

export type Request = Acquisition & { type: 'REQUEST'; incarnation: number };
export type Grant = RemoteDependency & { type: 'GRANT'; data: number; version: number; copySet: Reader[] };
/** Voids copies up to `version`, which came or will come by the acquires in `after`. */
export type Invalidate = { type: 'INVALIDATE'; object: string; version: number; after: Reader[]; writer: string };
export type Invalidated = { type: 'INVALIDATED'; object: string; version: number };
export type Queued = Request | Invalidate;
export type Coherence = (Request | Grant | Invalidate | Invalidated) & { dummies?: Dummy[] };

export type Checkpointed = { type: 'CHECKPOINTED'; ckpSet: CkpSet };
export type Collect = { type: 'COLLECT'; ckpSet: CkpSet; incarnation: number };
export type Reply = Pick<State, 'incarnations'> & {
  type: 'REPLY';
  logSet: LogRecord[];
  dependSet: RemoteDependency[];
  dummySet: Dummy[];
  recovering: boolean;
};

export interface Disom {
  state: State;
  message: Coherence | Checkpointed | Collect | Reply | { type: 'ABORT' };
  /** Checkpoint 0 is the initial state. */
  disk: { incarnation: number; checkpoint: Saved & { id: number } };
  /** By thread, its latest request that was granted. It stands for the detection of duplicates that §4.3.1 assumes. */
  cells: Record<string, { incarnation: number; lt: number }>;
  operation: LockOperation;
}

export type Process = Node<Disom>;

export const PARAMS = {
  processes: param(2, 'Processes that share the objects', { min: 2 }),
  threads: param(1, 'Threads in P1. Every other process has one', { min: 1 }),
  objects: param(1, 'Shared objects, each one word with its own lock', { min: 1 }),
  sections: param(3, 'Critical sections, of all threads together'),
  pattern: programParam(),
  checkpoints: param(1, 'The most checkpoints that one process takes. The others take none'),
  overlap: param(false, 'A process may fail while another recovers (§4.5)'),
  abortsAllowed: param(true, 'Off, an abort counts as a failure even after overlapping failures'),
  disownGivenObjects: param(true, 'Off, the InvalidSet has only what §4.3.2 puts there, and no object given away'),
  alwaysDetect: param(false, 'The test of §4.5 runs after a single failure too'),
  checkpointWhileBlocked: param(false, 'A checkpoint may be taken while a thread waits for an object'),
  invalidateInReplay: param(false, 'Repair: a write acquire that may be unfinished invalidates again in replay'),
  dropReadCopies: param(false, 'Repair: a recovered process drops all its read-only copies'),
  dummiesHaveVersions: param(false, 'Repair: a dummy entry names its version, and replay follows the versions'),
  abortOnLateFailure: param(false, 'Repair: a recovering process aborts if one that has replied to it fails too'),
  abortOnGap: param(false, 'Repair: a recovering process aborts rather than discard a part of a LogList'),
};

export type Params = ParamsOf<typeof PARAMS>;
