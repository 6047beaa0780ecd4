// What commit, write-back and recovery (§3) add to the coherency protocol. `../datasafe/types.ts` names the paper.

import type { Node } from '../../../checker/index.js';
import type { Transaction } from '../../shared/transaction-programs.js';
import type { Page } from '../base/datasafe/pages.js';
import type { ClientState, CoreMessage, CoreParams, MasterState, ServerState } from '../base/datasafe/types.js';

export interface Params extends Omit<CoreParams, 'concurrent' | 'quoteLatestStart' | 'isolation' | 'blindWrites'> {
  /** The deltas that a safe holds. */
  slots: number;
  /** The most write-backs that a master starts unasked. */
  writeBacks: number;
  /**
   * How a restart treats a shadow. `tagged`: it goes back only if the update array is as it was when the shadow was
   * made. `always-restored`: it always goes back. `removed-with-entry`: so too, but one write sets the entry and
   * removes the shadow.
   */
  shadow: 'tagged' | 'always-restored' | 'removed-with-entry';
  /** The repair: a redistributed delta is compared with the update array, which no arrival changes. */
  compareWithArray: boolean;
  /** What crashes: the whole `machine`, which starts again, or one `node`, which stays down. */
  failure: 'machine' | 'node';
}

export interface MapEntry {
  page: string;
  number: number;
}

export type Message =
  | CoreMessage
  | ({ type: 'FLUSH' } & MapEntry)
  | ({ type: 'WRITTEN' } & MapEntry)
  | ({ type: 'REDO'; delta: Page } & MapEntry)
  // The barriers of §3.4. The count stands for its assumption that nothing is still in transit.
  | { type: 'ALL_SENT'; count: number }
  | { type: 'SAFE_EMPTY' }
  | { type: 'REOPEN' }
  | { type: 'CLOSE' };

export type Slot = `slot${number}`;

export interface Logger {
  state: ClientState & {
    /** `full`: a commit waits for room. `draining`: the end of a recovery, or a close, waits for an empty safe. */
    safe: 'usable' | 'full' | 'draining';
  };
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
  state: MasterState & {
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

export interface Coordinator {
  state: ServerState & { phase: 'open' | 'recovering' | 'closing' | 'closed'; empty: number };
  message: Message;
}

export type Sent<Type extends Message['type']> = Extract<Message, { type: Type }>;
export type LoggerNode = Node<Logger>;
export type KeeperNode = Node<Keeper>;
