// State and messages of service continuations: Sultan, "System Support for Service Availability, Remote Healing and
// Fault Tolerance Using Lazy State Propagation", 2004, §2.3 and §2.4.

import type { Byte } from '../base/channel.js';
import type { Log } from '../base/logs.js';
import type { Recipe, Session, Snapshot } from '../base/processes.js';
import type { ProgramParams } from '../base/programs.js';

export interface State {
  type: 'STATE';
  snapshots: Snapshot[];
  logs: Record<string, Log>;
  /** Which migration this is, from 1. */
  move: number;
}

export interface Host {
  state: {
    session: Session | null;
    /** The state has been sent, and its acknowledgement is awaited. */
    departed: boolean;
    /** How many migrations this host knows of. */
    moves: number;
    /** The transaction that the back end has open on its own connection to the database. */
    transaction: string | null;
    /** Transactions whose commit is the next call of a process that has been cut off. */
    stranded: string[];
  };
  message: State | { type: 'STATE_ACK' };
  /** `database` has an entry for each transaction that has asked to commit. */
  cells: { database: Record<string, { number: number; status: string } | undefined> };
}

export interface Client {
  state: { received: Byte[] };
}

export interface Params extends ProgramParams {
  migrations: number;
  recipe: Recipe;
  exports: 'eager' | 'lazy';
  /** The old processes' calls fail from the moment at which the state is collected, not from its acknowledgement. */
  cutOffAtTransfer: boolean;
}
