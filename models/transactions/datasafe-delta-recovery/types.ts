// What commit, write-back and recovery (§3) add to the coherency protocol. `base/datasafe/types.ts` names the paper.

import { param, type ParamsOf, type Transaction } from '../../../checker/kit/index.js';
import type { Master } from '../base/datasafe/master.js';
import type { Page } from '../base/datasafe/pages.js';
import { SIZE_PARAMS, type Client, type CoreMessage, type CoreParams } from '../base/datasafe/types.js';

export const PARAMS = {
  ...SIZE_PARAMS,
  objects: { ...SIZE_PARAMS.objects, shrinks: true },
  slots: param(2, 'The deltas that a safe holds', { min: 1 }),
  writeBacks: param(1, 'The most write-backs that a master starts unasked', { shrinks: true }),
  shadow: param(
    'tagged',
    'A restart copies a shadow back only if the update array is as it was (`tagged`), or always. ' +
      'With `removed-with-entry`, one write sets the entry and removes the shadow',
    ['tagged', 'always-restored', 'removed-with-entry'],
  ),
  compareWithArray: param(false, 'The repair: a delta that is sent again is compared with the update array'),
  failure: param('machine', 'What crashes: all, which start again, or one node, which stays down', ['machine', 'node']),
};
export type Params = ParamsOf<typeof PARAMS> & CoreParams;

export type MapEntry = { page: string; number: number };

export type ToKeeper =
  | ({ type: 'FLUSH' } & MapEntry)
  | ({ type: 'REDO'; delta: Page } & MapEntry)
  // The first barrier of §3.4. The count stands for its assumption that nothing is still in transit.
  | { type: 'ALL_SENT'; count: number }
  | { type: 'REOPEN' }
  | { type: 'CLOSE' };
export type Message = CoreMessage | ToKeeper | ({ type: 'WRITTEN' } & MapEntry) | { type: 'SAFE_EMPTY' };

export type Slot = `slot${number}`;

export interface Logger {
  /** `full`: a commit waits for room. `draining`: the end of a recovery, or a close, waits for an empty safe. */
  state: Client['state'] & { safe: 'usable' | 'full' | 'draining' };
  disk: {
    [slot: Slot]: Page | undefined;
    map: Partial<Record<Slot, MapEntry>>;
    /** The application's place in its program. */
    position: number;
  };
  message: Message;
  operation: Transaction;
}

export interface WriteBack {
  page: string;
  /** The last step that is done. */
  after: 'shadow' | 'overwrite' | 'entry';
  /** US and U as they were when the page was overwritten. */
  number: number;
  sources: string[];
}

export interface Keeper {
  state: Master['state'] & {
    /** `draining`: every updated page is written back, for a recovery or a close. */
    phase: 'open' | 'restoring' | 'receiving' | 'draining';
    /** US: the number of the last update in each master page. */
    sequence: Record<string, number>;
    /** U: for each updated page, the nodes whose safes have deltas of it. */
    sources: Record<string, Set<string>>;
    writing: WriteBack | null;
    /** Deltas received, from each node that has not yet passed the first barrier. */
    redone: Record<string, number>;
  };
  disk: {
    [page: `store:${string}`]: Page;
    /** UA. A missing entry is NULL. */
    array: Record<string, number>;
    shadow?: { page: string; contents: Page; entry: number };
  };
  message: Message;
}
