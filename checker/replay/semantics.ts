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
    return steps.some(({ optional }) => !optional) ? steps : [...steps, ...of(true)];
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

  /** The first property that must always hold and does not. */
  broken(state: State): Broken | undefined {
    return this.firstBroken('always', state);
  }

  /** The same for the end of a run, if one can end where these steps are enabled. */
  brokenAtEnd(state: State, steps: Step[]): Broken | undefined {
    return steps.every(({ optional }) => optional) ? this.firstBroken('at-end', state) : undefined;
  }

  private firstBroken(kind: Check['kind'], state: State): Broken | undefined {
    for (const check of this.system.checks) {
      if (check.kind !== kind || (check.kind !== 'always' && check.kind !== 'at-end')) continue;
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
