import { param, type ParamsOf } from '../../../checker/kit/index.js';
import { LRC_PARAMS } from '../base/params.js';
import type { LrcMessage, LrcNode, LrcView, State } from '../base/types.js';

export const PARAMS = {
  ...LRC_PARAMS,
  lockState: param('volatile', 'Lock queues are in the memory of the processes, and a replay rebuilds them', [
    'volatile',
  ]),
  logged: param(
    'all-ordered',
    'A page or diff request is not replayed; or each request is, at the next receive point, or where it was handled',
    ['listed', 'all-ordered', 'all-positioned'],
  ),
  redeliver: param(false, 'Repair: after a recovery, the others resend what the recovered process has no entry for'),
  failures: param(
    'processes',
    'What can crash: processes, with providers on servers that cannot; either; or a machine with one of each',
    ['processes', 'processes-and-providers', 'ring'],
  ),
  inWindow: param(false, 'A process may also crash in the window of vulnerability (§4, item 5)'),
  lockstep: param(false, 'A process does nothing until its last entry is finished'),
};

/** A message of the memory protocol, numbered from 1 on its channel. */
export interface Envelope {
  type: 'DSM';
  number: number;
  message: LrcMessage;
}

export type Entry =
  /** A step of the program that synchronises, or sends. */
  | { kind: 'step' }
  /** `at` is the number of program steps before it. */
  | { kind: 'message'; from: string; message: LrcMessage; at?: number }
  /** A request that a replay does not handle again. Only the channel's numbering is restored from it. */
  | { kind: 'served'; from: string; message: LrcMessage; reply: LrcMessage };

export type NumberedEntry = Entry & { number: number };

export interface Held {
  to: string;
  number: number;
  /** The entry that it waits for. */
  entry: number;
}

export interface Log {
  /** How many steps the program has taken, and how many entries have been made or replayed. */
  steps: number;
  entries: number;
  /** In lockstep, the last entry is not finished yet. */
  stalled: boolean;
  outbox: Held[];
  /** By other process, all messages for it and from it. */
  sent: Record<string, LrcMessage[]>;
  received: Record<string, LrcMessage[]>;
  /** The entries still to replay. */
  replay: NumberedEntry[];
  /** The provider has failed, and the new one has not yet committed a checkpoint. */
  rehoming: boolean;
}

export type ToProvider =
  | { type: 'LOG'; entry: NumberedEntry }
  | { type: 'CHECKPOINT'; state: Snapshot }
  | { type: 'DISCARD'; upTo: number }
  | { type: 'LOG_READ'; restarts: number };

export interface LogData {
  type: 'LOG_DATA';
  restarts: number;
  /** `start` is the initial state. A new provider has none. */
  checkpoint: Snapshot | 'start' | 'none';
  entries: readonly NumberedEntry[];
}

export type FromProvider = { type: 'LOG_ACK'; upTo: number } | { type: 'CHECKPOINT_ACK'; upTo: number } | LogData;

/** A recovered process and each other one tell each other how many messages they have. */
export type Resync = { type: 'RECOVERED'; received: number } | { type: 'CAUGHT_UP'; received: number };

export interface PeerLogging {
  params: ParamsOf<typeof PARAMS>;
  log: Log;
  stable: null;
  message: Envelope | ToProvider | FromProvider | Resync;
}

export type Snapshot = State<PeerLogging>;
export type Process = LrcNode<PeerLogging>;
export type ProcessView = LrcView<PeerLogging>;

/** P1 logs to L1, and so on. */
export function providerOf(id: string): string {
  return id.replace('P', 'L');
}
