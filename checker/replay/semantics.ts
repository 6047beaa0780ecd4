// What a system means, with no cache, packing or reduction. Every trace is replayed on this before it is shown.

import type { Violation } from '../../properties/verdict.js';
import { LimitReached } from '../model/errors.js';
import type { Check, Probe, Reader, Step, System } from '../model/system.js';

/** A canonical value for each slot. */
export type State = readonly unknown[];

export interface Move {
  step: Step;
  state: State;
}

export interface Run {
  initial: State;
  moves: Move[];
  /** The moves from this index on repeat for ever. */
  loop?: number;
}

export interface Broken {
  property: string;
  violation: Violation;
}

export function statesOf({ initial, moves }: Run): State[] {
  return [initial, ...moves.map(({ state }) => state)];
}

export function sameState(one: State, other: State): boolean {
  return one.every((value, slot) => Object.is(value, other[slot]));
}

export class Semantics {
  constructor(readonly system: System) {}

  steps(state: State): Step[] {
    const reader = this.readerOf(state);
    const of = (idle: boolean): Step[] =>
      this.system.groups.flatMap((group) => ((group.idle ?? false) === idle ? group.steps(reader) : []));
    const steps = of(false);
    return steps.some((step) => !step.slow && this.mustHappen(state, step)) ? steps : [...steps, ...of(true)];
  }

  /** A run cannot end before such a step. In a protocol, one that changes nothing is only a way of waiting. */
  mustHappen(state: State, step: Step): boolean {
    if (step.optional) return false;
    const last = step.edits.at(-1);
    if (this.system.nodes.length === 0 || (last && !last.operation && !Object.is(last.value, state[last.slot])))
      return true;
    return !sameState(state, this.take(state, step));
  }

  take(state: State, step: Step): State {
    const next = [...state];
    for (const { slot, operation, value } of step.edits) {
      next[slot] = operation
        ? this.system.values.canonical(operation.apply(next[slot] as never, value as never))
        : value;
    }
    return next;
  }

  /** Equal for equal states, and for no others. */
  key(state: State): string {
    return state.map((value) => this.system.values.id(value)).join();
  }

  evaluate<Result>(probe: Probe<Result>, state: State): Result {
    return probe.evaluate(this.readerOf(state));
  }

  /** The first property that must always hold and does not; with or without the `early` checks. */
  broken(state: State, early = true): Broken | undefined {
    return this.firstBroken('always', state, early);
  }

  /** The same for the end of a run, if one can end where these steps are enabled. */
  brokenAtEnd(state: State, steps: Step[]): Broken | undefined {
    return steps.some((step) => this.mustHappen(state, step)) ? undefined : this.firstBroken('at-end', state, true);
  }

  private firstBroken(kind: Check['kind'], state: State, early: boolean): Broken | undefined {
    for (const check of this.system.checks) {
      if (check.kind !== kind || (check.kind !== 'always' && check.kind !== 'at-end')) continue;
      if (check.early && !early) continue;
      const judgement = this.evaluate(check.probe, state);
      if (judgement.verdict === 'violated') return { property: check.property, violation: judgement };
      if (judgement.verdict === 'incomplete')
        throw new LimitReached(`"${check.property}" gave up: ${judgement.reason}`);
    }
    return undefined;
  }

  private readerOf(state: State): Reader {
    const { values } = this.system;
    return { read: (slot, lens) => (lens ? values.canonical(lens.view(state[slot] as never)) : state[slot]) };
  }
}
