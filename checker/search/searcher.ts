// Searches the scenarios of one setup on one thread, each in the quickest way that is sound for it.

import { setImmediate } from 'node:timers/promises';
import { requireHashHolds } from '../model/load/origin.js';
import type { Machine } from '../model/machine.js';
import { isMachine } from '../model/model.js';
import type { Scenario } from '../model/scenarios.js';
import { impure } from '../model/repetition.js';
import type { Setup } from '../model/setup.js';
import type { System } from '../model/system.js';
import { BreadthFirst } from './breadth/breadth-first.js';
import { helpWithGraph } from './breadth/help.js';
import { emptyCoverage } from './coverage.js';
import type { DepthFirst } from './depth-first.js';
import { Engines, initialStates, type Method } from './engines.js';
import { heapShare } from './heap.js';
import { CutOff, Exhausted, MILLISECONDS_BETWEEN_PAUSES, type Limits } from './limits.js';
import { helpWithGoals } from './liveness/goals.js';
import { MachineSearch } from './machine/machine-search.js';
import { helpWithMachine } from './machine/help.js';
import { outcomeOf, type Outcome } from './outcome.js';
import { FULL_GRAPH_NOTES } from './notes.js';
import { noHelp, Passes, type Job } from './passes.js';
import type { Help, IdleHelpers, Invitation } from './sharing.js';
import { SymmetricSearch } from './symmetric-search.js';
import { emptyTally, tallyOf, type Tally } from './tally.js';

export interface ScenarioResult extends Tally {
  outcome: Outcome;
  /** The system whose values the outcome's path is made of. */
  system: System;
  /** No state was skipped or left unjudged, so the outcome's path is a shortest one. */
  thorough: boolean;
}

export type { Method };

/** Caches are dropped between scenarios once the heap is this full. */
const CACHE_HEAP_SHARE = 0.25;
/** Judging histories is dear, so a small scenario judges only whole ones. A large one may never reach its ends. */
const STATES_BEFORE_EARLY_CHECKS = 200_000;

export class Searcher {
  readonly coverage = emptyCoverage();
  /** The search under way, or the last one. */
  current: DepthFirst | BreadthFirst | MachineSearch | undefined;
  /** Called at each pause. */
  onPause: (() => void) | undefined;
  idleHelpers: IdleHelpers | undefined;

  private readonly engines: Engines;
  private readonly passes: Passes;
  private readonly symmetric: SymmetricSearch;
  private lastPause = performance.now();

  constructor(
    readonly setup: Setup,
    private readonly method: Method,
  ) {
    this.engines = new Engines(setup, method, this.coverage);
    this.passes = new Passes(this.engines, method, {
      idleHelpers: () => this.idleHelpers,
      onStart: (search) => void (this.current = search),
      drive: this.drive.bind(this),
    });
    this.symmetric = new SymmetricSearch(this.engines, this.passes, this.coverage);
  }

  /** `statesBefore` counts towards the limit on states. */
  async search(scenario: Scenario, limits: Limits, statesBefore = 0): Promise<ScenarioResult> {
    const result = await this.searchSoundly(scenario, limits, statesBefore);
    if (result.outcome.status === 'error' || result.outcome.status === 'incomplete') return result;
    const { system } = result;
    try {
      for (const engine of this.engines.all) await engine.cache.repeats.finish(limits);
      return result;
    } catch (thrown) {
      if (thrown instanceof CutOff) this.engines.clear();
      // A violation is replayed before it is shown, so it need not wait for the repeats.
      if (thrown instanceof Exhausted && result.outcome.status === 'violated') return result;
      const outcome = outcomeOf(thrown, () => ({ states: system.initial(scenario.program).slice(0, 1) }));
      return { ...result, outcome };
    }
  }

  private async searchSoundly(scenario: Scenario, limits: Limits, statesBefore: number): Promise<ScenarioResult> {
    this.current = undefined;
    if (performance.now() - this.lastPause > MILLISECONDS_BETWEEN_PAUSES) {
      await this.pause();
      if (heapShare() > CACHE_HEAP_SHARE) this.engines.clear();
    }
    const { model } = this.setup;
    if (isMachine(model))
      return this.machine(model, this.engines.for(scenario, 'plain').cache.system, limits, statesBefore);
    const job = { scenario, limits, statesBefore };
    const notes: string[] = [];
    const pass = (await this.symmetric.run(job, notes)) ?? (await this.passes.run(job, 'exact'));
    const { outcome, engine } = pass;
    if (outcome.status === 'asymmetric') throw new Error('Only an audit finds an asymmetry');
    if (outcome.status === 'needs-full-graph') {
      const earlyFrom = Math.min(STATES_BEFORE_EARLY_CHECKS, limits.maxStates / 4);
      const helpers = outcome.why === 'liveness' ? this.idleHelpers : undefined;
      return { ...(await this.breadthFirst(job, earlyFrom, helpers)), notes: [FULL_GRAPH_NOTES[outcome.why]] };
    }
    const result = { ...tallyOf(pass), notes, outcome, system: engine.cache.system, thorough: false };
    return outcome.status === 'holds' ? result : this.nearest(scenario, limits, result);
  }

  /** Judges every state, and every prefix of a history, so that a violation is found at its least depth. */
  shortest(scenario: Scenario, limits: Limits): Promise<ScenarioResult> {
    if (isMachine(this.setup.model)) return this.search(scenario, limits);
    return this.breadthFirst({ scenario, limits, statesBefore: 0 }, 0);
  }

  /** Helps another thread with its scenario. */
  async help(invitation: Invitation, limits: Limits): Promise<Help> {
    if ('tuples' in invitation) {
      const { system } = this.engines.for({ placement: {}, program: undefined }, 'plain').cache;
      await this.drive(helpWithMachine(this.setup.model as Machine, system, invitation, this.method.slice), limits);
    } else if ('log' in invitation) {
      const engine = new Engines(this.setup, this.method, emptyCoverage()).build(invitation.scenario, 'plain');
      await this.drive(helpWithGraph(this.setup.model, engine, invitation, this.method.slice), limits);
    } else if ('goals' in invitation) helpWithGoals(invitation, limits);
    else return this.passes.help(invitation, limits);
    return { ...noHelp(), holds: true };
  }

  private async machine(
    machine: Machine,
    system: System,
    limits: Limits,
    statesBefore: number,
  ): Promise<ScenarioResult> {
    const search = (this.current = new MachineSearch(
      machine,
      system,
      this.coverage,
      limits,
      this.idleHelpers,
      this.method.slice,
    ));
    try {
      const outcome = await this.drive(search.run(statesBefore), limits);
      const { progress: states, transitions } = search;
      return { ...emptyTally(), states, visited: states, transitions, outcome, system, thorough: true };
    } finally {
      search.dismissHelpers();
    }
  }

  private async breadthFirst(
    { scenario, limits, statesBefore }: Job,
    earlyFrom: number,
    helpers?: IdleHelpers,
  ): Promise<ScenarioResult> {
    const engine = this.engines.for(scenario, 'plain');
    const { system } = engine.cache;
    const support = helpers && { helpers, scenario, slice: this.method.slice };
    const search = (this.current = new BreadthFirst(engine.cache, engine.checks, limits, earlyFrom, support));
    const running = search.run(initialStates(engine, scenario), statesBefore);
    const outcome = await this.drive(running, limits).finally(() => search.dismissHelpers());
    const thorough = earlyFrom === 0 || !system.checks.some((check) => 'early' in check);
    return {
      ...emptyTally(),
      states: search.states,
      visited: search.states,
      transitions: search.transitions,
      outcome,
      system,
      thorough,
    };
  }

  /** What a depth-first search meets first depends on its order, and may hide a violation behind a full link. */
  private async nearest(scenario: Scenario, limits: Limits, found: ScenarioResult): Promise<ScenarioResult> {
    const { nearestWithin = 0 } = this.method;
    if (nearestWithin === 0 || (found.outcome.status === 'incomplete' && found.outcome.isExhausted)) return found;
    const near = await this.shortest(scenario, limits.withStates(nearestWithin));
    // Both searches judge the first state first. If they disagree, a property reads what a handler has set meanwhile.
    if (isWrongAtOnce(near) && !isWrongAtOnce(found) && found.outcome.status === 'violated') {
      const { states } = found.outcome.path;
      return { ...found, outcome: { status: 'error', error: impure('A property'), path: { states } } };
    }
    return near.outcome.status === 'violated' || near.outcome.status === 'error' ? near : found;
  }

  private async drive<Result>(
    running: Generator<void, Result>,
    limits: Limits,
    atPause?: () => void,
  ): Promise<Result | Outcome> {
    try {
      for (;;) {
        const progress = limits.within(() => running.next());
        // Every thread and worker passes here before it says that something holds.
        requireHashHolds(this.setup.model);
        if (progress.done) return progress.value;
        await this.pause();
        atPause?.();
      }
    } catch (thrown) {
      if (!(thrown instanceof CutOff)) throw thrown;
      // A cache may have been left half written.
      this.engines.clear();
      return { status: 'incomplete', reason: thrown.message, isExhausted: true };
    }
  }

  private async pause(): Promise<void> {
    this.onPause?.();
    await setImmediate();
    this.lastPause = performance.now();
  }
}

function isWrongAtOnce({ outcome, system }: ScenarioResult): boolean {
  if (outcome.status !== 'violated' || outcome.path.states.length > 1) return false;
  return system.checks.some((check) => check.property === outcome.property && check.kind === 'always' && !check.early);
}
