// The contract between a model and the searches. Protocols and machines both compile to it.
//
// A state is a vector of slots. A group is a pure function from the slots that it reads to its enabled steps, and a
// step is a list of edits. So the fast search can cache a group by what it read, the reduction can tell from reads and
// edits which steps commute, and the plain semantics can run the very same functions with no cache at all.

import type { Json } from '../../support/json-value.js';
import type { Judgement } from '../../properties/verdict.js';
import type { UserFunction } from './errors.js';
import type { Mail, Names } from './reducible.js';
import type { StepEvent } from './step-event.js';
import type { Interner } from './values/interner.js';

/** The owner of what belongs to no one node. */
export const ENVIRONMENT = -1;

export interface Slot {
  /** The value at the start, unless the scenario gives another. */
  blank: unknown;
  /** The node whose groups normally read it. This guides the reduction, whose soundness does not depend on it. */
  owner: number;
  /** Only checks read it. */
  ghost?: boolean;
  /** Steps only count it, and see it only as a budget. So it is in no conflict. */
  isCounter?: boolean;
}

/** Reads a part of a slot, so that states which differ in the rest share a cache entry. */
export interface Lens {
  /**
   * What can change the steps of a group that looks through it.
   * - `whole`: any edit.
   * - `head`: the view is a list, which a push changes only while it is empty.
   * - `members`: a push may add steps, but leaves the present ones as they are.
   * - `budget`: counting down may take away optional steps, and does nothing else.
   */
  access: 'whole' | 'head' | 'members' | 'budget';
  view(value: never): unknown;
}

export interface Reader {
  read(slot: number, lens?: Lens): unknown;
  /** Only a reader of the fast search has one. */
  readonly memo?: Memo;
}

export interface Memo {
  /**
   * What `compute` gives, which depends only on the job, its canonical argument, and what it reads through the reader
   * that it is handed. The same reads are made of `reader` whether it runs or not. The result must not be changed.
   */
  recall<Result>(job: object, argument: unknown, reader: Reader, compute: (reader: Reader) => Result): Result;
}

/** By the reader's memo, if it has one. */
export function recall<Result>(
  job: object,
  argument: unknown,
  reader: Reader,
  compute: (reader: Reader) => Result,
): Result {
  return reader.memo ? reader.memo.recall(job, argument, reader, compute) : compute(reader);
}

/** Edits a slot without reading it. */
export interface Operation {
  /** A push commutes with a take, and a count with a count. A write commutes with nothing. */
  access: 'write' | 'push' | 'take' | 'count';
  /** Several of them give the same result in any order. */
  isOrderless?: boolean;
  apply(value: never, argument: never): unknown;
}

/** Sets the slot to `value`, or applies `operation` with `value` as its argument. `value` is canonical. */
export interface Edit {
  slot: number;
  operation?: Operation;
  value: unknown;
}

/** A fair run does not leave the steps of a class enabled for ever (strong: infinitely often) without taking one. */
export interface FairnessClass {
  name: string;
  strong: boolean;
}

export interface Step {
  /** Traces name steps by this. Several enabled steps may share a name. */
  name: string;
  node?: string;
  edits: Edit[];
  /** A fault, or something else that need never happen. A run may end while only such steps are enabled. */
  optional: boolean;
  /** It must happen, but may take so long that idle steps come first. */
  slow?: boolean;
  /** No real run has it. See `Liberties`. */
  isImagined?: boolean;
  fairness: FairnessClass[];
  events: StepEvent[];
  /** The rule or crash point that the step exercises. */
  covers?: string;
  /** The crash points inside the step. */
  offers?: string[];
  /** The `sometimes` properties that the step fulfils. */
  reaches?: string[];
  /** The properties that it puts to the test: by an assertion, or by an observation that they judge. */
  asks?: string[];
  /** An assertion that the step breaks. */
  failure?: { property: string; reason: string };
  source?: UserFunction;
}

export interface Group {
  owner: number;
  /** The nodes that tell it from the other groups of its kind. */
  about?: readonly string[];
  /** A link. While it is blank the group has no steps. */
  trigger?: number;
  /** Runs only when no other group has a step that must happen, changes something and is not slow. */
  idle?: boolean;
  steps(reader: Reader): Step[];
}

/** A part of a state. With no lens, it is the whole slot. */
export interface Watched {
  slot: number;
  lens?: Lens;
}

export interface Probe<Result> {
  /** Whether it reads so little that its answers are worth remembering. For a model's own test, only a trial can tell. */
  cached: boolean | 'on trial';
  /** Where it holds, the answer depends on this alone, whatever else it reads. */
  key?: readonly Watched[];
  evaluate(reader: Reader): Result;
  /** The same verdict without its reason, where that is quicker. */
  briefly?(reader: Reader): Result;
}

export type Check = {
  property: string;
  /** What it means if nothing puts the check to the test: no step asks it, no run ends, or no state is its trigger. */
  ifUntested?: string;
} &
  /** An `early` check only finds sooner what the property's other checks would find in the end. */
  (
    | { kind: 'always' | 'at-end'; probe: Probe<Judgement>; early?: boolean }
    | { kind: 'sometimes' | 'sometimes-at-end'; probe: Probe<boolean> }
    /** Raised by steps. */
    | { kind: 'assertion' | 'mark' }
    | { kind: 'measure'; probe: Probe<number> }
    /** In every fair run, each state that meets `trigger` (or, with none, the first) is followed by one that meets `goal`. */
    | {
        kind: 'leads-to';
        trigger?: Probe<boolean>;
        goal: Probe<Judgement>;
        /** An `at-end` check already demands the goal wherever a run can end. */
        metAtEnd?: boolean;
      }
  );

/** Something that a verdict takes for granted. */
export interface Assumption {
  about: 'links' | 'crashes' | 'messages' | 'storage' | 'partitions' | 'timeouts' | 'symmetry' | 'oracles' | 'fairness';
  text: string;
}

export interface System {
  values: Interner;
  slots: Slot[];
  groups: Group[];
  checks: Check[];
  /** Every property of the model, whether or not it is checked now. */
  properties: string[];
  /** The rules that ought to fire. */
  rules: string[];
  /** Empty for a machine, which has a search of its own, and of which no step is forced to run. */
  nodes: string[];
  /** All that the `always` checks see, beyond what only grows. A step that changes it is visible. */
  watched: Watched[];
  /** The liberties that it has taken: its histories lack something; it has imagined steps; an invariant may outgrow it. */
  isSummarised?: boolean;
  imagines?: boolean;
  isSighted?: boolean;
  names?: Names;
  mail?: Mail;
  /** The means beyond messages that its steps have used so far. */
  oracles: ReadonlySet<string>;
  assumptions(oraclesUsed: ReadonlySet<string>): Assumption[];
  initial(program: string | undefined): unknown[][];
  snapshot(state: readonly unknown[]): Json;
  /** The messages on their way from one node to another, oldest first. */
  inFlight(state: readonly unknown[], from: string, to: string): readonly unknown[];
}

export const HOLDS: Judgement = { verdict: 'holds' };

export function violated(reason: string): Judgement {
  return { verdict: 'violated', reason };
}

export function unmetGoal(property: string, triggered: boolean): Judgement {
  return violated(
    `A fair run ${triggered ? 'meets the trigger and then ' : ''}never reaches the goal of "${property}".`,
  );
}

export const NO_TRIGGER = 'no state that was visited meets its trigger';

/** The property that every model has: no run ends before it is done. */
export const DEADLOCK = 'deadlock';
