// State and messages of the lock (§3, §5).

import { param, type ParamsOf, type Vector } from '../../../checker/kit/index.js';

export const PARAMS = {
  nodes: param(3, 'Nodes, two of which are the homes', { min: 2, shrinks: true }),
  acquires: param(3, 'The acquires of all programs together'),
  replicated: param(true, 'Off, the lock of §3, with one home'),
  numbered: param(true, "A message says which of a node's turns it means. Off, it has node ids only"),
  knowsRepeats: param(true, 'The secondary recognises a resent request that the primary had mirrored'),
  askAgain: param(false, 'Repair: a waiter that finds the primary dead asks the secondary, even after its reply'),
  confirmBeforeBypass: param(false, "Repair: a waiter bypasses the primary only on the secondary's word"),
  extraHops: param(0, 'How many more hops than in §3 an acquire may take. The paper claims none'),
};
export type Params = ParamsOf<typeof PARAMS>;

/** One place in the queue: `node#number`. */
export type Turn = string;

export function nodeOf(turn: Turn): string {
  return turn.slice(0, turn.indexOf('#'));
}

/** The two turns before a requester's. Only the first requester has no `pred2`. */
export interface Ahead {
  pred: Turn;
  pred2: Turn | null;
}

/** `hops` is for the checks alone: the longest chain of this request's messages between nodes, this one included. */
export type Message = { hops: number } & (
  | { type: 'REQUEST'; turn: Turn }
  | ({ type: 'REPLY'; turn: Turn } & Ahead)
  /** `confirmed`: it comes from the secondary, and so stands for the acknowledgement too. */
  | { type: 'FORWARD'; after: Turn; turn: Turn; confirmed: boolean }
  | { type: 'MIRROR'; turn: Turn }
  | { type: 'ACK'; after: Turn }
  | { type: 'GRANT'; turn: Turn; vector: Vector; pastDeadNode: boolean }
  | { type: 'BYPASS'; after: Turn; turn: Turn }
);

export type Tagged<Type extends Message['type']> = Extract<Message, { type: Type }>;

export interface Home {
  tail: Turn;
  beforeTail: Turn | null;
  /** At the secondary: each node's newest turn, to answer a request that it knows from the mirror. */
  known: Map<string, { turn: Turn } & Ahead>;
  /** At the secondary: a request has come to it directly, so the primary is dead. */
  alone: boolean;
  saved: Vector;
}

/** What a node knows from its request until it hands the lock on. */
export interface Tenure {
  turn: Turn;
  phase: 'waiting' | 'holding' | 'released';
  /** While it waits: the home that it has asked, that home's reply, and how far it has got. */
  asked: string | null;
  ahead: Ahead | null;
  granted: boolean;
  bypassed: boolean;
  /** Whom to hand the lock to. */
  successor: Turn | null;
  acknowledged: boolean;
  bypasser: Turn | null;
  hops: number;
}

export interface Member {
  state: {
    position: number;
    requests: number;
    tenure: Tenure | null;
    /** The lock's time vector: how many releases of each node it covers. */
    vector: Vector;
    dead: Set<string>;
    home: Home | null;
  };
  message: Message;
  /** For the checks alone: all completed releases, and the turns that wait, in the order of arrival. */
  cells: { releases: Vector; arrivals: readonly Turn[] };
  operation: 'lock';
}

export interface Placement {
  primary: string;
  secondary: string;
  /** The node that has acquired and released the lock before the run begins. */
  firstOwner: string;
}
