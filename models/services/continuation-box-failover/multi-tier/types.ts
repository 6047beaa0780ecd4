// The three tiers of §3.6.7, with one request. The fence is ideal, and so is the client's connection.

import type { Byte } from '../../base/channel.js';

export const FRONT_ENDS = ['FE1', 'FE2'] as const;
export const MIDDLE_TIER = ['MT1', 'MT2'] as const;
export const DATABASE = 'DB';

type Message =
  | { type: 'REQUEST'; request: string }
  | { type: 'REPLY'; request: string; result: string }
  | { type: 'REISSUE' }
  | { type: 'EXECUTE' | 'COMMIT' | 'STATUS'; request: string; tid: string }
  | { type: 'RESULT'; request: string; tid: string; result: string }
  | { type: 'OUTCOME'; request: string; committed: boolean };

export interface FrontEndSnapshot {
  request: string;
  /** How much of the reply has been written to the client. */
  offset: number;
}

export interface FrontEnd {
  state: {
    /** It has the client's connection. */
    connected: boolean;
    session: FrontEndSnapshot | null;
    middleTier: string;
    result: string | null;
  };
  /** Memory that a backdoor can read. `max` is the connection's `MAX`. */
  disk: { snapshot: FrontEndSnapshot | null; max: number };
  message: Message;
}

export interface MiddleTier {
  /** `waiting` has, for each request in progress, the front ends that have asked. */
  state: { waiting: Map<string, Set<string>>; transactions: number };
  disk: { boxes: Map<string, { tid: string; result: string }> };
  message: Message;
}

export interface Database {
  state: { transactions: Map<string, { status: 'open' | 'committed' | 'aborted'; result: string }> };
  message: Message;
}

export interface Client {
  state: { received: Byte[] };
}
