// The kinds of property that a protocol can state about itself.

import type { History, HistoryProperty } from '../../../properties/observed/observation.js';
import { refuseExtra } from '../../../support/extra-arguments.js';
import { checkKind } from '../../../support/shape.js';
import type { Faults } from '../model.js';
import type { CellsOf, DiskOf, MessageOf, NodeState, Types } from './types.js';

/** One state of the whole system. Everything in it is read-only. */
export interface World<T extends Types = Types> {
  readonly nodes: readonly NodeState<T>[];
  node<Other extends Types = T>(id: string): NodeState<Other>;
  cell<Name extends keyof CellsOf<T> & string>(name: Name): CellsOf<T>[Name];
  inFlight(from: string, to: string): readonly MessageOf<T>[];
  /** What the nodes have observed. The protocol must set `history`. */
  readonly history: History;
  /** The faults that have happened so far. */
  readonly faults: Faults;
  /** Whether a run may end here. */
  readonly done: boolean;
}

/** `true` if all is well. Otherwise `false`, or better, a sentence that says what is wrong. */
export type Finding = boolean | string;

export interface Watching<T extends Types, Watched> {
  /** By default, all. */
  nodes?: readonly string[];
  /** All that the invariant needs to know of a node. Steps that leave it alone can still be reordered. */
  watch(node: NodeState<T>): Watched;
  holds(watched: Record<string, Watched>): Finding;
}

export interface CostClaim<T extends Types> {
  /** Which messages count. */
  messages?: true | ((message: MessageOf<T>, from: string, to: string) => boolean);
  /** Which writes to stable storage count, buffered or not. */
  stableWrites?: true | ((key: keyof DiskOf<T> & string, node: string) => boolean);
  /** A function is asked where a run ends. `Infinity` only measures. */
  atMost: number | ((world: World<T>) => number);
}

type Test<Result> = (world: World) => Result;

export type Property =
  | HistoryProperty
  | { kind: 'invariant' | 'at-end'; holds: Test<Finding> }
  | ({ kind: 'watching' } & Watching<Types, unknown>)
  | { kind: 'assertion' | 'mark' | 'terminates' }
  | { kind: 'sometimes' | 'sometimes-at-end'; test: Test<boolean> }
  | { kind: 'leads-to'; trigger?: Test<boolean>; goal: Test<boolean> }
  | { kind: 'cost'; claim: CostClaim<Types> };

/** Holds in every state. It is a function of the whole world, or `{ watch, holds }`, which says what it needs of each node. */
export function invariant<T extends Types, Watched = unknown>(
  holds: ((world: World<T>) => Finding) | Watching<T, Watched>,
  ...extra: never[]
): Property {
  refuseExtra('invariant(holds)', extra);
  checkKind('the argument of invariant', holds, 'function|record');
  if (typeof holds === 'function') return { kind: 'invariant', holds: holds as Test<Finding> };
  return { kind: 'watching', ...(holds as Watching<Types, unknown>) };
}

/** Holds in every state in which a run can end. */
export function atEnd<T extends Types>(holds: (world: World<T>) => Finding, ...extra: never[]): Property {
  refuseExtra('atEnd(holds)', extra);
  checkKind('the test of atEnd', holds, 'function');
  return { kind: 'at-end', holds: holds as Test<Finding> };
}

/** Holds unless a handler breaks it with `node.assert`. */
export function assertion(...extra: never[]): Property {
  refuseExtra('assertion(), which a handler breaks with node.assert,', extra);
  return { kind: 'assertion' };
}

/** Some state meets the test; or, with no test, some handler calls `node.reach`. */
export function sometimes<T extends Types>(test?: (world: World<T>) => boolean, ...extra: never[]): Property {
  refuseExtra('sometimes(test)', extra);
  if (test !== undefined) checkKind('the test of sometimes', test, 'function');
  return test ? { kind: 'sometimes', test: test as Test<boolean> } : { kind: 'mark' };
}

/** Some run ends in a state that meets the test. */
export function sometimesAtEnd<T extends Types>(test: (world: World<T>) => boolean, ...extra: never[]): Property {
  refuseExtra('sometimesAtEnd(test)', extra);
  checkKind('the test of sometimesAtEnd', test, 'function');
  return { kind: 'sometimes-at-end', test: test as Test<boolean> };
}

/** Every fair run reaches the goal. */
export function eventually<T extends Types>(goal: (world: World<T>) => boolean, ...extra: never[]): Property {
  refuseExtra('eventually(goal)', extra);
  checkKind('the goal of eventually', goal, 'function');
  return { kind: 'leads-to', goal: goal as Test<boolean> };
}

/** In every fair run, each state that meets the trigger is, or is followed by, one that meets the goal. */
export function leadsTo<T extends Types>(
  trigger: (world: World<T>) => boolean,
  goal: (world: World<T>) => boolean,
  ...extra: never[]
): Property {
  refuseExtra('leadsTo(trigger, goal)', extra);
  checkKind('the trigger of leadsTo', trigger, 'function');
  checkKind('the goal of leadsTo', goal, 'function');
  return { kind: 'leads-to', trigger: trigger as Test<boolean>, goal: goal as Test<boolean> };
}

/** From every state, every fair run reaches one that is done. */
export function terminates(...extra: never[]): Property {
  refuseExtra('terminates()', extra);
  return { kind: 'terminates' };
}

/** Bounds the messages and stable writes of any run. The result reports the most that it saw. */
export function cost<T extends Types>(claim: CostClaim<T>, ...extra: never[]): Property {
  refuseExtra('cost(claim)', extra);
  return { kind: 'cost', claim: claim as unknown as CostClaim<Types> };
}
