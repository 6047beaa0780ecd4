// State and messages of failover by Backdoors: Sultan, "System Support for Service Availability, Remote Healing and
// Fault Tolerance Using Lazy State Propagation", 2004, chapter 3.

import type { Byte } from '../base/channel.js';
import type { Recipe, Snapshot } from '../base/processes.js';
import type { ProgramParams } from '../base/programs.js';
import type { ConnectedSession, Segment, Socket } from '../base/tcp.js';

type Message = Segment | { type: 'RST' };

/** The node that packets for the service's address reach. */
interface Cells {
  address: string;
}

/** The words of the remote OS lock (§3.9.1). */
export interface Lock {
  requested: boolean;
  /** The target's reply, with the giant lock. */
  granted: boolean;
  /** A thread on its way into the kernel: it has been `counted`, has `tested` the flag, or is `inside` after both. */
  entrant: 'counted' | 'tested' | 'inside' | null;
  /** For the checks alone: a monitor believes that it holds the lock. */
  believedHeld: boolean;
}

export interface ControlBlock {
  una: number;
  max: number;
  next: number;
  ack: number;
}

/** A monitor's progress. It has one remote operation, or one local one, in each step. */
export type Recovery = { target: string } & (
  | { next: 'request the lock' | 'await the lock' | 'read the control block' }
  | { next: 'read the snapshots'; block: ControlBlock }
  | { next: 'read the buffers'; block: ControlBlock; snapshots: Snapshot[] }
  | { next: 'take over the address' }
);

export interface Server {
  state: { recovery: Recovery | null; alerted: boolean };
  /** Not a disk: the memory that a backdoor can still read when its host hangs (§3.5.1). */
  disk: { box: ConnectedSession | null; lock: Lock };
  message: Message;
  cells: Cells;
}

export interface Client {
  state: { socket: Socket; received: Byte[]; reset: boolean };
  message: Message;
  cells: Cells;
}

export interface Params extends ProgramParams {
  /** `multi` is the service of §3.6.7, which has only the parameter `stickyRouting`. */
  tiers: 'single' | 'multi';
  servers: number;
  recipe: Recipe;
  reorder: boolean;
  receivePolicy: 'acked-only' | 'greedy';
  /** §3.6.5 prints `lsw` as the lower end of the receive range, where its prose has the snapshot's read position. */
  rangeAsPrinted: boolean;
  exports: 'two-buffer' | 'mark-and-drop';
  fence: 'ideal' | 'giant-lock' | 'drain';
  /** With `drain`: a thread counts itself before it tests the flag. */
  countFirst: boolean;
  /** The monitor's wait for the lock can time out although the target is only slow. */
  earlyTimeout: boolean;
  /** When TCP records a segment that it sends in its control block. */
  tcpUpdate: 'atomic' | 'before-send' | 'after-send';
  /** A reissued request goes to the middle tier node that had it, or to the one that took over from it. */
  stickyRouting: boolean;
}
