// The logs and the checkpoint (§3.1, §3.2).

import { param, type ParamsOf } from '../../../checker/kit/index.js';
import type { Data, Member, MemberNode, MemberView, Mode, Pages } from '../base/types.js';
import { COHERENCE_PARAMS } from '../base/types.js';

/** A page as it was received. The timestamp of a write comes with it. */
export type PageRecord = Pick<Data, 'value' | 'ownership' | 'name'>;

/** An entry of the invalidate log. */
export interface LossRecord {
  /** The paper's inv_ctr: the accesses since the previous loss. */
  count: number;
  key: string;
  /** A page taken for reading leaves the right to read. */
  takenFor: Mode;
  /** Who got the page. Only the checker needs it, to match the replay with the run. */
  sentTo?: string;
}

export interface Logs {
  pages: PageRecord[];
  losses: LossRecord[];
}

export interface Logging {
  count: number;
  /** What has not been flushed. */
  tail: Logs;
  /** What is left to replay. Null unless the node is in recovery. */
  replay: Logs | null;
}

export interface Disk {
  incarnation: number;
  /** Checkpoint 0 is the initial state. */
  checkpoint: { id: number; position: number; pages: Pages; count: number };
  /** `after` names the checkpoint that the logs continue. */
  log: Logs & { after: number };
}

export type Logged = Member<Logging, Disk>;
export type Logger = MemberNode<Logging, Disk>;
export type LoggerView = MemberView<Logging, Disk>;

/** With the last two off, the rules are those of Fig. 2. */
export const PARAMS = {
  ...COHERENCE_PARAMS,
  replayDowngrades: param(true, 'Off, replay invalidates a page whatever right was lost, as Fig. 2 prints it'),
  forgetCopysets: param(true, 'Off, a recovered owner trusts the copysets that its checkpoint and its replay give it'),
  applyAllDue: param(false, 'Repair: replay applies every loss that is due, and not one after each access'),
  flushOnInvalidate: param(false, 'Repair: the invalidate server flushes the log before it acknowledges'),
};

export type Params = ParamsOf<typeof PARAMS>;
