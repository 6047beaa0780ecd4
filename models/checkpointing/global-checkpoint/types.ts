// State and packets. What the paper calls a crash of the whole machine is a halt here, and a crash is a node's failure.

import type { Node, NodeView } from '../../../checker/index.js';
import { param, type ParamsOf, type Send, type SendApplication } from '../../../checker/kit/index.js';

export const PARAMS = {
  nodes: param(3, 'Nodes', { min: 3, shrinks: true }),
  topology: param('ring', 'How the nodes are linked', ['ring', 'complete']),
  diskNode: param(2, 'The place of the disk node, from 1. With 0, each place is tried', { choices: [0, 1, 2, 3] }),
  messages: param(1, 'The sends of all programs together'),
  sessions: param(1, "The most sessions that a coordinator's timer starts", { shrinks: true }),
  statesAsPrinted: param(false, "As in §III.D, a neighbour's earlier packets are ignored only until a `recover` comes"),
  closingSession: param(true, 'One more session begins when the task is complete (§III.E)'),
  earlyTimer: param('none', 'Which timer may expire too early, once at each node', ['none', 'session', 'version']),
  drainLinks: param(false, "Repair: a node reports `restored` only when each neighbour's `fault` packet has come"),
};
export type Params = ParamsOf<typeof PARAMS>;

export type Version = 0 | 1;

/** §III.C. The location is a node, a link such as `P1-P2`, or `0`. */
export interface Fault {
  kind: 'node' | 'link' | 'unknown';
  location: string;
}

export interface Normal {
  type: 'NORMAL';
  to: string;
  message: string;
}

/** A node's state, as it goes to disk. */
export interface Image {
  /** The checker's name for the checkpoint; null for the initial state. No rule looks at it. */
  id: number | null;
  application: SendApplication;
  queue: Normal[];
}

/** The packets that go from node to node until they reach `to`. Of a state's packets, only the last has the image. */
export type Routed = { to: string; of: string } & (
  { type: 'STATE'; image: Image | null } | { type: 'SAVED'; id: Image['id'] } | { type: 'RESTORED' }
);

export type Packet =
  | Normal
  | Routed
  | { type: 'CHECKP'; crc: number }
  | { type: 'RESUME' }
  | ({ type: 'FAULT' } & Fault)
  | { type: 'RECOVER'; version: Version }
  | { type: 'HALT' }
  // §III.B: what a faulty link makes of a packet. The first passes for a normal one; the second fails its check.
  | { type: 'GARBLED' }
  | { type: 'DAMAGED' };

/** §III.D. */
export type LogicalState =
  'normal' | 'checkp-begin' | 'checkpointing' | 'checkpointed' | 'error' | 'recovering' | 'recovered' | 'halted';

export interface Computer {
  state: {
    application: SendApplication;
    /** The normal packets that came while the node was stopped, and those for a failed node. */
    queue: Normal[];
    lstate: LogicalState;
    version: Version | 'unknown';
    /** Set only while the version is unknown. */
    oldVersion: Version | null;
    /** By neighbour. A count stands for a check vector that misses no error. An absent one is 0. */
    crcOut: Record<string, number>;
    crcIn: Record<string, number | 'garbled'>;
    /** The neighbours whose `checkp` has come in this session, or whose `fault` has in this recovery. */
    heard: Set<string>;
    /** At the coordinator: the nodes that are `saved`, with their checkpoints, or `restored`. */
    ready: Record<string, Image['id']>;
    /** What the current recovery is about. */
    fault: Fault | null;
    /** The nodes and links that are known to have failed. */
    failed: Set<string>;
    /** Whether the state has come back from the disk in this recovery. */
    loaded: boolean;
    /** With `statesAsPrinted`: a `recover` packet has come in this recovery. */
    heardRecover: boolean;
    /** At the coordinator: the session that closes the task has begun, and no rollback has undone it. */
    closed: boolean;
    /** Counts for the checker, which no rollback resets. */
    checkpoints: number;
    recoveries: number;
  };
  /** Empty except at the disk node. A slot is null while it holds no complete state. */
  disk: { slots?: Record<string, (Image | null)[]>; master?: string[]; duplicate?: string[] };
  message: Packet;
  operation: Send;
}

export type ComputerNode = Node<Computer>;
export type ComputerView = NodeView<Computer>;
