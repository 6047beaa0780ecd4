import { param, type ParamsOf } from '../../../checker/kit/index.js';
import type { Logs } from '../base/logs.js';
import type { Session } from '../base/processes.js';
import { SESSION_PARAMS } from '../base/programs.js';
import type { Snapshot } from '../base/snapshots.js';

export const PARAMS = {
  ...SESSION_PARAMS,
  migrations: param(2, 'The most migrations of the session', { shrinks: true }),
  exports: param('eager', 'When the kernel ties a snapshot to the channels (§2.7)', ['eager', 'lazy']),
  cutOffAtTransfer: param(
    true,
    "The old processes' calls fail once the state is collected, not once it is acknowledged",
  ),
};

export type Params = ParamsOf<typeof PARAMS>;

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
  /** `move` says which migration this is, from 1. */
  message: { type: 'STATE'; snapshots: Snapshot[]; logs: Logs; move: number } | { type: 'STATE_ACK' };
  /** `database` has an entry for each transaction that has asked to commit. */
  cells: { database: Record<string, { number: number; status: string } | undefined> };
}
