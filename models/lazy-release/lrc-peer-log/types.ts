import type { Extension, LrcMessage, LrcNode, LrcParams, LrcView, State } from '../base/types.js';

export interface Params extends LrcParams {
  /**
   * What the log says of an incoming request. `listed`: a page or diff request is not replayed. `all-ordered`: each is
   * replayed at the next point where the process receives. `all-positioned`: each is replayed where it was handled.
   */
  logged: 'listed' | 'all-ordered' | 'all-positioned';
  /** After a recovery, the others send again whatever the recovered process has no entry for. */
  redeliver: boolean;
  /** What can crash: processes, with providers on servers that cannot; either; or a machine with one of each. */
  failures: 'processes' | 'processes-and-providers' | 'ring';
  /** A process may also crash in the window of vulnerability (§4, item 5). */
  inWindow: boolean;
  /** A process does nothing until its last entry is finished. Without crashes that leaves out no run of the memory. */
  lockstep: boolean;
}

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

export type FromProvider = { type: 'LOG_ACK' | 'CHECKPOINT_ACK'; upTo: number } | LogData;

/** A recovered process and each other one tell each other how many messages they have. */
export interface Resync {
  type: 'RECOVERED' | 'CAUGHT_UP';
  received: number;
}

export interface PeerLogging extends Extension {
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

export function clientOf(provider: string): string {
  return provider.replace('L', 'P');
}
