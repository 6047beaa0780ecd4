// State and messages. Daemons hold the master copies, and application processes hold caches (§2.2).

import type { Node, Types } from '../../../checker/index.js';
import { param, programParam, type Access, type ParamsOf } from '../../../checker/kit/index.js';

export const PARAMS = {
  daemons: param(2, 'Daemons. D1 is the master', { min: 1 }),
  processes: param(2, 'Application processes', { min: 1 }),
  objects: param(1, 'Shared objects', { min: 1 }),
  size: param(2, 'The blocks of all programs together'),
  programs: programParam(),
  locks: param(true, 'Whether programs have critical sections'),
  sessions: param(1, 'The most sessions that the master starts'),
  ownership: param('static', "Whether a write moves the object to the writer's daemon (§3.5)", ['static', 'dynamic']),
  replication: param('invalidate', 'No caches, or what a write does to them (§2.3)', [
    'single',
    'invalidate',
    'update',
  ]),
  statusFirst: param(true, 'The master writes the status file before it sends COMMIT. The paper gives no order'),
  dropWaiters: param(false, 'Repair: recovery drops those that wait at the lock or the barrier'),
  keepTransfers: param(false, "Repair: the old owner saves an object that the new owner's checkpoint lacks"),
};
export type Params = ParamsOf<typeof PARAMS>;

export const MASTER = 'D1';

export type Call =
  | { kind: 'read'; key: string }
  | { kind: 'write'; key: string; value: number }
  | { kind: 'lock' | 'unlock' | 'barrier' };

/** `mail` is a message to the next process that bypasses the library. */
export type Operation = Access | { kind: 'lock' | 'unlock' | 'barrier' | 'mail' };

export interface SharedObject {
  value: number;
  copyset: Set<string>;
  /** How often it has changed owner. */
  moves: number;
}

/** A probable owner, and how recent that knowledge is. */
export interface Hint {
  owner: string;
  moves: number;
}

export type Directory = Record<string, Hint>;

export type Untagged =
  | { type: 'TAKE_CHKP' }
  | { type: 'TOOK_CHKP' }
  | { type: 'COMMIT' }
  /** `chain` has the daemons that have forwarded it. */
  | { type: 'CALL'; call: Call; caller: string; chain: Set<string> }
  /** For a read or a write, `value` is what the object held when the call reached it. */
  | { type: 'REPLY'; kind: Call['kind']; value?: number; hint?: Hint }
  | { type: 'OWNER_UPDATE'; key: string; hint: Hint }
  | { type: 'TRANSFER'; key: string; object: SharedObject }
  | { type: 'TRANSFER_ACK'; key: string; moves: number }
  | { type: 'READY'; owned: Directory }
  | { type: 'RESUME'; directory: Directory };

/** §3.5: every message of the DSM system carries its sender's checkpoint number. */
export type Tagged = Untagged & { cn: number };
export type Received<Type> = Extract<Tagged, { type: Type }>;

export interface ProcessMemory {
  next: number;
  cache: Map<string, number>;
  directory: Directory;
  call: Call | null;
}

export interface DaemonMemory {
  objects: Map<string, SharedObject>;
  directory: Directory;
  holder: string | null;
  lockWaiters: string[];
  barrierWaiters: string[];
}

export interface Participant<Memory = unknown> extends Types {
  state: { cn: number; recovering: boolean; memory: Memory };
  disk: {
    /** By number. `serial` is the checker's name for the checkpoint, and null for the initial state. */
    files: Map<number, { serial: number | null; memory: Memory }>;
    serial: number;
    /** It keeps a repeated write from having the value of the one that was undone. */
    restarts: number;
  };
  /** The status file: the number of the last committed checkpoint. */
  cells: { status: number };
  message: Tagged | { type: 'MAIL'; message: string };
  operation: Operation;
}

export interface Process extends Participant<ProcessMemory> {
  /** A notice is an UPDATE, or with no value an INVALIDATE. */
  state: Participant<ProcessMemory>['state'] & { notices: { cn: number; key: string; value: number | null }[] };
}

export interface Daemon extends Participant<DaemonMemory> {
  state: Participant<DaemonMemory>['state'] & {
    /** The master alone leaves `idle`. */
    phase: 'idle' | 'collecting' | 'announced';
    /** Those whose TOOK_CHKP or READY the master still needs. */
    awaited: Set<string>;
    /** For the repair `keepTransfers`: the objects sent away, and whether each is known to have crossed the line. */
    leaving: Map<string, { object: SharedObject; crossed: boolean }>;
  };
}

export type ForProcesses = 'TAKE_CHKP' | 'COMMIT' | 'RESUME' | 'REPLY' | 'MAIL';
export type ForDaemons = Exclude<Tagged['type'], 'REPLY'>;

export type ProcessNode = Node<Process>;
export type DaemonNode = Node<Daemon>;

export interface Layout {
  daemons: string[];
  processes: string[];
  /** The first owners. */
  directory: Directory;
  /** The daemon of the lock and the barrier. */
  synchroniser: string;
}
