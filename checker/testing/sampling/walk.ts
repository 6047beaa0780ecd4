// One run in the making. It takes the steps that it is told to, and judges the run as it grows.

import type { Judgement } from '../../../properties/verdict.js';
import { LimitReached, ModelError } from '../../model/errors.js';
import { type Broken, type Move, type Run, type State } from '../../replay/semantics.js';
import { formatPattern, type Pattern } from '../../model/protocol/workload.js';
import type { Scenario } from '../../model/scenarios.js';
import type { Coverage } from '../../search/coverage.js';
import { Exhausted } from '../../search/limits.js';
import type { Check, Probe, Step } from '../../model/system.js';
import { Cycles } from './cycles.js';
import { allOptional, type Offer } from './memo-semantics.js';
import type { Stage } from './stages.js';

export type Ending =
  /** `circled`: it kept to states that it had seen. `stopped`: it was told to, where it could not end. */
  | { kind: 'ended' | 'circled' | 'stopped' | 'step-limit' }
  | { kind: 'gave-up'; reason: string }
  | { kind: 'violated'; broken: Broken }
  | { kind: 'error'; error: ModelError };

/** Where a run starts. `start` picks one of a machine's initial states. */
export interface Origin {
  stage: Stage;
  program: Pattern | undefined;
  start: number;
}

export interface Walked extends Origin {
  run: Run;
  ending: Ending;
}

/** Picks the next step, or none to stop. */
export type Driver = (walk: Walk) => Step | undefined;

export function scenarioOf({ stage, program }: Origin): Scenario {
  return { placement: stage.placement, program: program && formatPattern(program) };
}

type Judging = Check & { probe: Probe<Judgement> };

export class Walk {
  readonly moves: Move[] = [];
  readonly states: State[];
  /** What was enabled in each state. */
  readonly offers: Offer[][] = [];
  /** The steps taken, those that were taken back included. */
  taken = 0;

  private readonly cycles: Cycles;
  private always: Judging[];
  /** What judges the record of a run stays broken once it is, and is slow. So it waits until the run stops. */
  private deferred: Judging[] = [];
  private loop: number | undefined;

  constructor(
    readonly origin: Origin,
    private readonly maxSteps: number,
    private readonly coverage?: Coverage,
  ) {
    const { system, semantics } = origin.stage;
    const initial = system.initial(scenarioOf(origin).program);
    this.states = [initial[origin.start % initial.length]];
    this.cycles = new Cycles(semantics, this.states, this.moves);
    this.always = system.checks.filter((check): check is Judging => check.kind === 'always');
  }

  get state(): State {
    return this.states[this.moves.length];
  }

  get enabled(): Offer[] {
    return this.offers[this.moves.length];
  }

  get mayEnd(): boolean {
    return allOptional(this.enabled);
  }

  /** How many of the last steps led to a state that the run had seen. */
  get repeats(): number {
    return this.cycles.repeats;
  }

  /** Goes on until the driver or the run stops. Throws `Exhausted` at a limit of the search. */
  drive(driver: Driver): Walked {
    const ending = this.withDeferred(this.guarded(() => this.advance(driver)));
    const run = { initial: this.states[0], moves: [...this.moves], loop: this.loop };
    return { ...this.origin, run, ending };
  }

  /** Takes back all but the first steps. */
  rewind(length: number): void {
    this.cycles.rewind(length);
    this.moves.length = length;
    this.states.length = length + 1;
    this.offers.length = Math.min(this.offers.length, length + 1);
    this.loop = undefined;
  }

  private guarded(job: () => Ending): Ending {
    try {
      return job();
    } catch (thrown) {
      if (thrown instanceof LimitReached && !(thrown instanceof Exhausted))
        return { kind: 'gave-up', reason: thrown.message };
      if (thrown instanceof ModelError) return { kind: 'error', error: thrown };
      throw thrown;
    }
  }

  private advance(driver: Driver): Ending {
    for (;;) {
      this.origin.stage.limits?.enforce();
      const broken = this.offers.length > this.moves.length ? undefined : this.arrive();
      if (broken) return { kind: 'violated', broken };
      if (this.cycles.isCircling) return { kind: 'circled' };
      if (this.moves.length >= this.maxSteps) return { kind: this.mayEnd ? 'ended' : 'step-limit' };
      const step = driver(this);
      if (!step) return { kind: this.mayEnd ? 'ended' : 'stopped' };
      const state = this.origin.stage.semantics.take(this.state, step);
      this.moves.push({ step, state });
      this.states.push(state);
      this.taken++;
      if (step.covers !== undefined) this.coverage?.covered.add(step.covers);
      for (const name of step.reaches ?? []) this.coverage?.reached.add(name);
      if (step.failure) {
        const { property, reason } = step.failure;
        return { kind: 'violated', broken: { property, violation: { reason } } };
      }
    }
  }

  /** Judges a new state, in the order in which a replay does. */
  private arrive(): Broken | undefined {
    const { semantics } = this.origin.stage;
    const { state } = this;
    const broken = this.firstBroken(this.always, state);
    if (broken) return broken;
    if (this.moves.length === 0) {
      this.deferred = this.always.filter(({ probe }) => semantics.readsRecord(probe));
      this.always = this.always.filter((check) => !this.deferred.includes(check));
    }
    const offers = semantics.offers(state);
    const mayEnd = allOptional(offers);
    if (this.coverage) this.witness(this.coverage, mayEnd);
    const atEnd = mayEnd ? semantics.brokenAtEnd(state, []) : undefined;
    if (atEnd) return atEnd;
    const lasso = this.cycles.visit(offers);
    // Last, so that the run is never taken back to a state on which a judge gave up.
    this.offers.push(offers);
    this.loop = lasso?.loop;
    return lasso?.broken;
  }

  private witness({ reached }: Coverage, mayEnd: boolean): void {
    const { system, semantics } = this.origin.stage;
    for (const check of system.checks) {
      if (check.kind !== 'sometimes' && !(mayEnd && check.kind === 'sometimes-at-end')) continue;
      if (!reached.has(check.property) && semantics.evaluate(check.probe, this.state)) reached.add(check.property);
    }
  }

  /** If a deferred check is broken by now, the run is cut back to where that began. */
  private withDeferred(ending: Ending): Ending {
    const found = this.guarded(() => {
      let broken = this.firstBroken(this.deferred, this.state);
      if (!broken) return ending;
      let [sound, unsound] = [0, this.moves.length];
      while (unsound - sound > 1) {
        const middle = (sound + unsound) >> 1;
        const earlier = this.firstBroken(this.deferred, this.states[middle]);
        if (earlier) [unsound, broken] = [middle, earlier];
        else sound = middle;
      }
      if (unsound === this.moves.length && this.moves.at(-1)?.step.failure) return ending;
      this.rewind(unsound);
      return { kind: 'violated', broken };
    });
    // A judge that gives up must not hide what another has found.
    return found.kind === 'gave-up' && (ending.kind === 'violated' || ending.kind === 'error') ? ending : found;
  }

  private firstBroken(checks: Judging[], state: State): Broken | undefined {
    for (const { property, probe } of checks) {
      const judgement = this.origin.stage.semantics.evaluate(probe, state);
      if (judgement.verdict === 'violated') return { property, violation: judgement };
      if (judgement.verdict === 'incomplete') throw new LimitReached(`"${property}" gave up: ${judgement.reason}`);
    }
    return undefined;
  }
}
