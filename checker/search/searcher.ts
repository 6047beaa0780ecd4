// Searches the scenarios of one setup on one thread, each in the quickest way that is sound for it. Scenarios with the
// same placement share a step cache.

import { setImmediate } from 'node:timers/promises';
import { requireHashHolds } from '../model/load/origin.js';
import { instantiateAt } from '../model/instance.js';
import type { Machine } from '../model/machine.js';
import { isMachine } from '../model/model.js';
import type { Scenario } from '../model/scenarios.js';
import { impure } from '../model/repetition.js';
import type { Setup } from '../model/setup.js';
import type { System } from '../model/system.js';
import { BreadthFirst } from './breadth-first.js';
import { emptyCoverage } from './coverage.js';
import { DepthFirst, type DepthFirstOutcome } from './depth-first.js';
import { heapShare } from './heap.js';
import { CutOff, Exhausted, MILLISECONDS_BETWEEN_PAUSES, type Limits } from './limits.js';
import { MachineSearch } from './machine/machine-search.js';
import { helpWithMachine } from './machine/member.js';
import { outcomeOf, type Outcome } from './outcome.js';
import { LookAhead, type Reduction } from './reduction/reduction.js';
import { isAbandoned, SharingFailed } from './store/shared-memory.js';
import { SharedNumbering } from './store/shared-numbering.js';
import { SharedStore } from './store/shared-store.js';
import { SharedSearch, type IdleHelpers, type Invitation, type Help } from './sharing.js';
import type { Numbering } from './cache/slot-values.js';
import { StateChecks } from './state-checks.js';
import { StepCache } from './cache/step-cache.js';
import { Symmetries } from './reduction/symmetry.js';
import { addTally, emptyTally, type Tally } from './tally.js';

export interface ScenarioResult extends Tally {
  outcome: Outcome;
  /** The system whose values the outcome's path is made of. */
  system: System;
  /** No state was skipped or left unjudged, so the outcome's path is a shortest one. */
  thorough: boolean;
}

export type Reducer = (cache: StepCache) => Reduction;

/** How to search. Only `reducer` cannot be sent to another thread. */
export interface Method {
  reduction: boolean;
  fingerprints?: boolean;
  /** When a scenario does not hold, a breadth-first search of so many states looks for the nearest reason. */
  nearestWithin?: number;
  /** For tests: another partial-order reduction, and a pause after every so many moves. */
  reducer?: Reducer;
  slice?: number;
}

interface Engine {
  cache: StepCache;
  checks: StateChecks;
  symmetries: Symmetries | undefined;
  /** Scenarios that differ only in a frozen node's program share what it has seen ahead. */
  reduction: Reduction | undefined;
}

/** Caches are dropped between scenarios once the heap is this full. */
const CACHE_HEAP_SHARE = 0.25;
/** Judging histories is dear, so a small scenario judges only whole ones. A large one may never reach its ends. */
const STATES_BEFORE_EARLY_CHECKS = 200_000;

const FULL_GRAPH_NOTES = {
  liveness: 'Some scenarios were searched breadth first, without reduction, because liveness needed their full graph.',
  depth: 'Some scenarios were searched breadth first, without reduction, because their runs are very long.',
};

export class Searcher {
  readonly coverage = emptyCoverage();
  /** The search under way, or the last one. */
  current: DepthFirst | BreadthFirst | MachineSearch | undefined;
  /** Called at each pause. */
  onPause: (() => void) | undefined;
  idleHelpers: IdleHelpers | undefined;

  private readonly engines = new Map<string, Engine>();
  private lastPause = performance.now();

  constructor(
    readonly setup: Setup,
    private readonly method: Method,
  ) {}

  /** `statesBefore` counts towards the limit on states. */
  async search(scenario: Scenario, limits: Limits, statesBefore = 0): Promise<ScenarioResult> {
    const result = await this.searchSoundly(scenario, limits, statesBefore);
    if (result.outcome.status === 'error' || result.outcome.status === 'incomplete') return result;
    const { cache } = this.engineFor(scenario);
    try {
      for (const engine of this.engines.values()) await engine.cache.repeats.finish(limits);
      return result;
    } catch (thrown) {
      if (thrown instanceof CutOff) this.engines.clear();
      // A violation is replayed before it is shown, so it need not wait for the repeats.
      if (thrown instanceof Exhausted && result.outcome.status === 'violated') return result;
      const outcome = outcomeOf(thrown, () => ({ states: cache.system.initial(scenario.program).slice(0, 1) }));
      return { ...result, outcome, system: cache.system };
    }
  }

  private async searchSoundly(scenario: Scenario, limits: Limits, statesBefore: number): Promise<ScenarioResult> {
    this.current = undefined;
    if (performance.now() - this.lastPause > MILLISECONDS_BETWEEN_PAUSES) {
      await this.pause();
      if (heapShare() > CACHE_HEAP_SHARE) this.engines.clear();
    }
    const engine = this.engineFor(scenario);
    const { system } = engine.cache;
    const earlyFrom = Math.min(STATES_BEFORE_EARLY_CHECKS, limits.maxStates / 4);
    if (isMachine(this.setup.model)) return this.machine(this.setup.model, system, limits, statesBefore);
    const notes: string[] = [];
    for (let symmetric = this.method.reduction, helpers = this.idleHelpers; ;) {
      const { outcome, ...tally } = await this.depthFirst(scenario, limits, statesBefore, symmetric, helpers);
      if (outcome === undefined) helpers = undefined;
      else if (outcome.status === 'asymmetric') {
        notes.push(`Some scenarios were searched without symmetry, because renaming changes ${outcome.culprit}.`);
        symmetric = false;
      } else if (outcome.status === 'needs-full-graph') {
        const result = await this.breadthFirst(
          this.wholeEngineFor(scenario),
          scenario,
          limits,
          statesBefore,
          earlyFrom,
        );
        return { ...result, notes: [FULL_GRAPH_NOTES[outcome.why]] };
      } else {
        const result = { ...tally, notes, outcome, system, thorough: false };
        return outcome.status === 'holds' ? result : this.nearest(scenario, limits, result);
      }
    }
  }

  /** Judges every state, and every prefix of a history, so that a violation is found at its least depth. */
  shortest(scenario: Scenario, limits: Limits): Promise<ScenarioResult> {
    if (isMachine(this.setup.model)) return this.search(scenario, limits);
    return this.breadthFirst(this.wholeEngineFor(scenario), scenario, limits, 0, 0);
  }

  /** Helps another thread with its scenario. */
  async help(invitation: Invitation, limits: Limits): Promise<Help> {
    const failed = { holds: false, states: 0, visited: 0, transitions: 0, reduced: false, coverage: this.coverage };
    if ('tuples' in invitation) {
      const { system } = this.engineFor({ placement: {}, program: undefined }).cache;
      await this.drive(helpWithMachine(this.setup.model as Machine, system, invitation, this.method.slice), limits);
      return { ...failed, holds: true };
    }
    const { scenario, symmetric, threads, memory } = invitation;
    try {
      const engine = this.newEngine(scenario, this.method.reduction, new SharedNumbering(memory));
      const [initial] = initialStates(engine, scenario);
      const search = this.newDepthFirst(engine, initial, limits, symmetric, Math.floor(Math.random() * 2 ** 30) + 1);
      search.store = new SharedStore(memory, threads, limits.reserve);
      const { status } = await this.drive(search.run(initial, 0), limits, () => {
        if (isAbandoned(memory)) throw new SharingFailed();
      });
      const { states, visited, transitions, reduced } = search;
      return { ...failed, holds: status === 'holds', states, visited, transitions, reduced };
    } catch (thrown) {
      if (thrown instanceof SharingFailed) return failed;
      throw thrown;
    }
  }

  /** The outcome is undefined if the threads failed to work together. */
  private async depthFirst(
    scenario: Scenario,
    limits: Limits,
    statesBefore: number,
    symmetric: boolean,
    helpers: IdleHelpers | undefined,
  ): Promise<Tally & { outcome?: DepthFirstOutcome }> {
    const engine = this.engineFor(scenario);
    const [initial] = initialStates(engine, scenario);
    const search = (this.current = this.newDepthFirst(engine, initial, limits, symmetric, 0));
    const shared = helpers && new SharedSearch(helpers, search, engine.cache, limits, { scenario, symmetric });
    const tally = emptyTally();
    try {
      const outcome = await this.drive(search.run(initial, statesBefore), limits, () => shared?.tick());
      const helps = shared && outcome.status === 'holds' ? await shared.confirm() : [];
      for (const { states, visited, transitions, reduced } of [search, ...helps])
        addTally(tally, { states, visited, transitions, reduced });
      if (outcome.status !== 'holds') tally.states = search.progress;
      tally.visited = Math.max(tally.visited, tally.states);
      // The birthday bound, for 64 bits.
      return { ...tally, outcome, missOdds: this.method.fingerprints ? tally.states ** 2 / 2 ** 65 : 0 };
    } catch (thrown) {
      if (thrown instanceof SharingFailed) return tally;
      throw thrown;
    } finally {
      shared?.close();
    }
  }

  private async machine(
    machine: Machine,
    system: System,
    limits: Limits,
    statesBefore: number,
  ): Promise<ScenarioResult> {
    const search = (this.current = new MachineSearch(machine, system, this.coverage, limits, this.method.slice));
    try {
      const outcome = await this.drive(search.run(statesBefore), limits, () => search.invite(this.idleHelpers));
      const { progress: states, transitions } = search;
      return { ...emptyTally(), states, visited: states, transitions, outcome, system, thorough: true };
    } finally {
      search.dismissHelpers();
    }
  }

  private async breadthFirst(
    engine: Engine,
    scenario: Scenario,
    limits: Limits,
    statesBefore: number,
    earlyFrom: number,
  ): Promise<ScenarioResult> {
    const { system } = engine.cache;
    const search = (this.current = new BreadthFirst(engine.cache, engine.checks, limits, earlyFrom));
    const outcome = await this.drive(search.run(initialStates(engine, scenario), statesBefore), limits);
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

  private newDepthFirst(
    { cache, checks, symmetries, reduction }: Engine,
    initial: Int32Array,
    limits: Limits,
    symmetric: boolean,
    shuffle: number,
  ): DepthFirst {
    const { fingerprints, slice } = this.method;
    return new DepthFirst(cache, checks, limits, {
      reduction,
      symmetry: symmetric ? symmetries?.from(initial) : undefined,
      fingerprints,
      shuffle,
      slice,
    });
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

  private engineFor(scenario: Scenario, summarises = this.method.reduction): Engine {
    const key = JSON.stringify([scenario.placement, summarises]);
    let engine = this.engines.get(key);
    if (!engine) this.engines.set(key, (engine = this.newEngine(scenario, summarises)));
    return engine;
  }

  /** For a search that may find a lasso. A summary could close one whose real history grows. */
  private wholeEngineFor(scenario: Scenario): Engine {
    const engine = this.engineFor(scenario);
    return engine.cache.system.isSummarised ? this.engineFor(scenario, false) : engine;
  }

  private newEngine({ placement }: Scenario, summarises: boolean, numbering?: Numbering): Engine {
    const { system } = instantiateAt(this.setup, placement, summarises);
    const cache = new StepCache(system, this.coverage, numbering, this.engines.size === 0);
    const { reduction, reducer = (of): Reduction => new LookAhead(of) } = this.method;
    const { nodes, irreducible, renamings } = system;
    return {
      cache,
      checks: new StateChecks(cache),
      symmetries: reduction && renamings ? new Symmetries(cache, renamings) : undefined,
      reduction: reduction && nodes.length > 1 && irreducible === undefined ? reducer(cache) : undefined,
    };
  }
}

function isWrongAtOnce({ outcome, system }: ScenarioResult): boolean {
  if (outcome.status !== 'violated' || outcome.path.states.length > 1) return false;
  return system.checks.some((check) => check.property === outcome.property && check.kind === 'always' && !check.early);
}

function initialStates({ cache }: Engine, { program }: Scenario): Int32Array[] {
  return cache.system
    .initial(program)
    .map((state) => Int32Array.from(state, (value, slot) => cache.slots.numberOf(slot, value)));
}
