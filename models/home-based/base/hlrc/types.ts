import type { Node, NodeView, Place } from '../../../../checker/index.js';
import { byKey, memoryOf, nodeIds, param } from '../../../../checker/kit/index.js';
import type { LockApplication, LockOperation, Memory, ParamsOf, Vector } from '../../../../checker/kit/index.js';
import type { Diff, Notice, Words } from '../pages.js';
import { SIZE } from '../workload.js';

export const HLRC_PARAMS = {
  ...SIZE,
  tick: param('every-sync', 'Which synchronisations end an interval', ['every-sync', 'only-if-dirty']),
  diffMessages: param('per-page', "How an interval's diffs are split into messages", ['per-page', 'per-home']),
};

export type HlrcParams = ParamsOf<typeof HLRC_PARAMS>;

export interface Placement {
  ids: readonly string[];
  memory: Memory;
  homeOf: Readonly<Record<string, string>>;
  /** By lock: its manager, which also has the token at first. */
  managerOf: Readonly<Record<string, string>>;
  barrierManager: string;
}

/** Every choice of homes and managers, up to renaming. A workload without barriers needs no choice of their manager. */
export function placeHomes(params: HlrcParams, place: Place, barriers = true): Placement {
  const ids = nodeIds(params.nodes);
  const memory = memoryOf(params);
  const homeOf = byKey(memory.pages, (page) => place.node(`home of ${page}`, ids));
  const managerOf = byKey(memory.locks, (lock) => place.node(`manager of ${lock}`, ids));
  const barrierManager = barriers ? place.node('manager of the barrier', ids) : ids[0];
  return { ids, memory, homeOf, managerOf, barrierManager };
}

export interface Page {
  /** Null while the page is invalid. At the home this is the master copy. */
  data: Words | null;
  /** The page before the open interval's first write to it. */
  twin: Words | null;
  /** The least version that an access may use. */
  need: Vector;
  /** At the home: each writer's newest interval that `data` includes. */
  version: Vector;
}

export interface LockRequest {
  from: string;
  time: Vector;
}

export interface State {
  application: LockApplication;
  waiting: 'page' | 'grant' | 'departure' | 'acknowledgements' | null;
  time: Vector;
  notices: Notice[];
  pages: Record<string, Page>;
  /** At a home, by requester: the fetch that its copy is still too old for. */
  parked: Record<string, { page: string; need: Vector }>;
  tokens: Set<string>;
  held: Set<string>;
  /** By lock: the request to serve next. */
  successors: Record<string, LockRequest>;
  /** At a lock's manager: the newest requester. */
  tails: Record<string, string>;
  /** The barriers passed. */
  episode: number;
  /** At the barrier's manager: the vector time of each node that has arrived. */
  arrivals: Record<string, Vector>;
  unacknowledged: number;
}

export type Message =
  | { type: 'REQUEST'; lock: string; time: Vector }
  | { type: 'FORWARD'; lock: string; request: LockRequest }
  | { type: 'GRANT'; lock: string; time: Vector; notices: Notice[] }
  | { type: 'DIFFS'; diffs: Diff[] }
  | { type: 'FETCH'; page: string; need: Vector }
  | { type: 'PAGE'; page: string; data: Words }
  | { type: 'ARRIVE'; episode: number; time: Vector; notices: Notice[] }
  | { type: 'DEPART'; time: Vector; notices: Notice[] };

export type MessageOf<Type> = Extract<Message, { type: Type }>;

/** By default the messages are left open, so that a protocol with more of them can pass its nodes to these rules. */
export interface Peer<Sent extends { type: string } = { type: string }> {
  state: State;
  message: Sent;
  operation: LockOperation;
}

export type PeerNode = Node<Peer>;
export type PeerView = NodeView<Peer>;
export type PeerHandlers = {
  [Type in Message['type']]: (node: PeerNode, message: MessageOf<Type>, from: string) => void;
};
