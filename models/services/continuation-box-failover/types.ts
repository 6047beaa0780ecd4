import { param, type ParamsOf } from '../../../checker/kit/index.js';
import { SESSION_PARAMS } from '../base/programs.js';
import type { Snapshot } from '../base/snapshots.js';
import type { ConnectedSession, Segment, TcpClient } from '../base/tcp.js';

export const PARAMS = {
  tiers: param('single', '`multi` is the service of §3.6.7, which heeds only `stickyRouting`', ['single', 'multi']),
  ...SESSION_PARAMS,
  servers: param(2, 'The servers, each the monitor of the one before', { min: 2, shrinks: true }),
  reorder: param(false, 'Segments may overtake each other'),
  receivePolicy: param('acked-only', 'Which received bytes the monitor fetches', ['acked-only', 'greedy']),
  rangeAsPrinted: param(false, 'The receive range starts at `lsw`, as §3.6.5 prints it; its prose has `lsr`'),
  exports: param('two-buffer', 'How an export copes with a hang inside it (§3.6.4)', ['two-buffer', 'mark-and-drop']),
  fence: param('giant-lock', 'How the monitor locks its target (§3.9.1)', ['ideal', 'giant-lock', 'drain']),
  countFirst: param(true, 'With `drain`: a thread counts itself before it tests the flag'),
  earlyTimeout: param(false, "The monitor's wait for the lock can time out although the target is only slow"),
  tcpUpdate: param('atomic', 'When TCP records a segment that it sends', ['atomic', 'before-send', 'after-send']),
  stickyRouting: param(true, 'A reissued request goes to the middle tier node that had it, or to its successor'),
};

export type Params = ParamsOf<typeof PARAMS>;

/** `address` names the node that packets for the service's address reach. */
type Network = { message: Segment | { type: 'RST' }; cells: { address: string } };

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

export type ControlBlock = { una: number; max: number; next: number; ack: number };

/** A monitor's progress. It has one remote operation, or one local one, in each step. */
export type Recovery = { target: string } & (
  | { next: 'request the lock' | 'await the lock' | 'read the control block' }
  | { next: 'read the snapshots'; block: ControlBlock }
  | { next: 'read the buffers'; block: ControlBlock; snapshots: Snapshot[] }
  | { next: 'take over the address' }
);

export interface Server extends Network {
  state: { recovery: Recovery | null; alerted: boolean };
  /** Not a disk: the memory that a backdoor can still read when its host hangs (§3.5.1). */
  disk: { box: ConnectedSession | null; lock: Lock };
}

export type Client = Network & TcpClient & { state: { reset: boolean } };
