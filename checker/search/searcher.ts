// Searches the scenarios of one setup on one thread, each in the quickest way that is sound for it.

import { setImmediate } from 'node:timers/promises';
import { requireHashHolds } from '../model/load/origin.js';
import type { Machine } from '../model/machine.js';
import { SightGrew } from '../model/reducible.js';
import { isMachine } from '../model/model.js';
import type { Scenario } from '../model/scenarios.js';
import { impure } from '../model/repetition.js';
import type { Setup } from '../model/setup.js';
import type { System } from '../model/system.js';
import { BreadthFirst } from './breadth/breadth-first.js';
import { helpWithGraph } from './breadth/help.js';
import { emptyCoverage, mergeCoverage } from './coverage.js';
import { DepthFirst, type DepthFirstOutcome, type Technique } from './depth-first.js';
import { Engines, initialStates, type Engine, type Method } from './engines.js';
import { heapShare } from './heap.js';
import { CutOff, Exhausted, MILLISECONDS_BETWEEN_PAUSES, type Limits } from './limits.js';
import { MachineSearch } from './machine/machine-search.js';
import { helpWithMachine } from './machine/help.js';
import { outcomeOf, type Outcome } from './outcome.js';
import { asymmetryNote, FULL_GRAPH_NOTES, unlikeNote } from './notes.js';
import { isAbandoned, SharingFailed } from './store/shared-memory.js';
import { SharedNumbering } from './store/shared-numbering.js';
import { SharedStore } from './store/shared-store.js';
import { SearchAgain, SharedSearch, type IdleHelpers, type Invitation, type Help } from './sharing.js';
import { addTally, emptyTally, tallyOf, type Tally } from './tally.js';

export interface ScenarioResult extends Tally {
  outcome: Outcome;
  /** The system whose values the outcome's path is made of. */
  system: System;
  /** No state was skipped or left unjudged, so the outcome's path is a shortest one. */
  thorough: boolean;
}

export type { Method };

/** A depth-first search that has nothing more to learn. */
interface Pass extends Tally {
  outcome: Exclude<DepthFirstOutcome, { status: 'again' }>;
  engine: Engine;
  isImagined: boolean;
}

/** A search is `audited` if it relies on a symmetry, and `hunting` if it uses one only to find a run sooner. */
type Approach = 'audited' | 'hunting' | 'exact';

interface Job {
  scenario: Scenario;
  limits: Limits;
  statesBefore: number;
}

/** Caches are dropped between scenarios once the heap is this full. */
const CACHE_HEAP_SHARE = 0.25;
/** Judging histories is dear, so a small scenario judges only whole ones. A large one may never reach its ends. */
const STATES_BEFORE_EARLY_CHECKS = 200_000;

/** A helper starts each round with an empty cache, and may make again what it was told is a mistake. */
const MOST_SHARED_ROUNDS = 12;

export class Searcher {
  readonly coverage = emptyCoverage();
  /** The search under way, or the last one. */
  current: DepthFirst | BreadthFirst | MachineSearch | undefined;
  /** Called at each pause. */
  onPause: (() => void) | undefined;
  idleHelpers: IdleHelpers | undefined;

  private readonly engines: Engines;
  /** By placement: why its symmetry cannot be used. */
  private readonly asymmetries = new Map<string, string>();
  private lastPause = performance.now();

  constructor(
    readonly setup: Setup,
    private readonly method: Method,
  ) {
    this.engines = new Engines(setup, method, this.coverage);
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
    const earlyFrom = Math.min(STATES_BEFORE_EARLY_CHECKS, limits.maxStates / 4);
    const inFull = (why: string): Promise<ScenarioResult> =>
      this.breadthFirst(
        { scenario, limits, statesBefore },
        earlyFrom,
        why === 'liveness' ? this.idleHelpers : undefined,
      );
    const { model } = this.setup;
    if (isMachine(model))
      return this.machine(model, this.engines.for(scenario, 'plain').cache.system, limits, statesBefore);
    const job = { scenario, limits, statesBefore };
    const notes: string[] = [];
    const pass = (await this.symmetrically(job, notes)) ?? (await this.depthFirst(job, 'exact'));
    const { outcome, engine } = pass;
    if (outcome.status === 'asymmetric') throw new Error('Only an audit finds an asymmetry');
    if (outcome.status === 'needs-full-graph')
      return { ...(await inFull(outcome.why)), notes: [FULL_GRAPH_NOTES[outcome.why]] };
    const result = { ...tallyOf(pass), notes, outcome, system: engine.cache.system, thorough: false };
    return outcome.status === 'holds' ? result : this.nearest(scenario, limits, result);
  }

  /** Undefined if only a search without symmetry can settle the scenario. */
  private async symmetrically(job: Job, notes: string[]): Promise<Pass | undefined> {
    const { scenario } = job;
    const placement = JSON.stringify(scenario.placement);
    const known = this.asymmetries.get(placement);
    if (known !== undefined) return void notes.push(known);
    const reduced = this.engines.for(scenario, 'reduced');
    const { symmetries } = reduced;
    if (symmetries?.unlike) notes.push(unlikeNote(symmetries.unlike));
    if (!symmetries?.from(initialStates(reduced, scenario)[0])) return undefined;

    const proof = await this.depthFirst(job, 'audited');
    const { outcome, engine } = proof;
    const { coverage, system } = engine.cache;
    if (outcome.status === 'asymmetric') {
      this.engines.discard(scenario, 'symmetric');
      this.asymmetries.set(placement, asymmetryNote(outcome.culprit));
      return void notes.push(asymmetryNote(outcome.culprit));
    }
    const isRealCoverage = outcome.status === 'holds' && !system.imagines;
    mergeCoverage(this.coverage, isRealCoverage ? coverage : { ...coverage, reached: new Set() });
    if (!system.imagines || outcome.status === 'needs-full-graph' || isExhausted(outcome)) return proof;
    if (outcome.status === 'holds') return this.withRealExamples(job, proof);
    if (outcome.status === 'violated' && !proof.isImagined) return proof;
    const hunt = await this.depthFirst(job, 'hunting');
    return hunt.outcome.status === 'holds' ? undefined : hunt;
  }

  /** What happened only where crashes were imagined does not count as having happened. */
  private async withRealExamples(job: Job, proof: Pass): Promise<Pass> {
    const { coverage, system } = proof.engine.cache;
    const wanted = system.checks.map(({ property }) => property).filter((name) => coverage.reached.has(name));
    const until = (): boolean => wanted.every((name) => this.coverage.reached.has(name));
    for (const approach of ['hunting', 'exact'] as const) {
      const pass = until() ? proof : await this.depthFirst(job, approach, until);
      if (pass.outcome.status !== 'holds') return pass;
    }
    return proof;
  }

  /** Judges every state, and every prefix of a history, so that a violation is found at its least depth. */
  shortest(scenario: Scenario, limits: Limits): Promise<ScenarioResult> {
    if (isMachine(this.setup.model)) return this.search(scenario, limits);
    return this.breadthFirst({ scenario, limits, statesBefore: 0 }, 0);
  }

  /** Helps another thread with its scenario. */
  async help(invitation: Invitation, limits: Limits): Promise<Help> {
    const failed = { ...emptyTally(), holds: false, coverage: emptyCoverage() };
    if ('tuples' in invitation) {
      const { system } = this.engines.for({ placement: {}, program: undefined }, 'plain').cache;
      await this.drive(helpWithMachine(this.setup.model as Machine, system, invitation, this.method.slice), limits);
      return { ...failed, holds: true };
    }
    if ('log' in invitation) {
      const engine = new Engines(this.setup, this.method, emptyCoverage()).build(invitation.scenario, 'plain');
      await this.drive(helpWithGraph(this.setup.model, engine, invitation, this.method.slice), limits);
      return { ...failed, holds: true };
    }
    const { scenario, symmetric, sight, lessons, threads, memory } = invitation;
    this.engines.sight = sight;
    try {
      const engine = this.engines.build(scenario, symmetric ? 'symmetric' : 'reduced', new SharedNumbering(memory));
      engine.dropping?.learn(lessons);
      const [initial] = initialStates(engine, scenario);
      const shuffle = Math.floor(Math.random() * 2 ** 30) + 1;
      const search = this.newDepthFirst(engine, initial, limits, symmetric ? 'audited' : 'exact', { shuffle });
      search.store = new SharedStore(memory, threads, limits.reserve);
      const { status } = await this.drive(search.run(initial, 0), limits, () => {
        if (isAbandoned(memory)) throw new SharingFailed();
      });
      const { states, visited, transitions, reduced } = search;
      const learnt = { coverage: engine.cache.coverage, lessons: engine.dropping?.lessons(true) };
      return {
        states,
        visited,
        transitions,
        reduced,
        ...learnt,
        holds: status === 'holds',
        hasLearnt: status === 'again',
      };
    } catch (thrown) {
      if (thrown instanceof SightGrew) return { ...failed, hasLearnt: true, sight: thrown.sight };
      if (thrown instanceof SharingFailed) return { ...failed, wasDismissed: isAbandoned(memory) };
      throw thrown;
    }
  }

  /** Searches again for as long as a reduction finds that it has assumed too much, or the threads fail to work together. */
  private async depthFirst(
    { scenario, limits, statesBefore }: Job,
    approach: Approach,
    until?: () => boolean,
  ): Promise<Pass> {
    const tally = emptyTally();
    let helpers = approach === 'hunting' || until ? undefined : this.idleHelpers;
    for (let round = 0; ; round++) {
      if (round === MOST_SHARED_ROUNDS) helpers = undefined;
      const engine = this.engines.for(scenario, approach === 'audited' ? 'symmetric' : 'reduced');
      const [initial] = initialStates(engine, scenario);
      const search = (this.current = this.newDepthFirst(engine, initial, limits, approach, { until }));
      const subject = { scenario, symmetric: approach === 'audited', sight: this.engines.sight };
      const shared = helpers && new SharedSearch(helpers, search, engine, limits, subject);
      try {
        const outcome = await this.drive(search.run(initial, statesBefore), limits, () => shared?.tick());
        const helps = shared && outcome.status === 'holds' ? await shared.confirm() : [];
        if (outcome.status === 'again') throw new SearchAgain();
        for (const { states, visited, transitions, reduced } of [search, ...helps])
          addTally(tally, { states, visited, transitions, reduced });
        if (outcome.status !== 'holds') tally.states = search.progress;
        tally.visited = Math.max(tally.visited, tally.states);
        // The birthday bound, for 64 bits.
        tally.missOdds = this.method.fingerprints ? tally.states ** 2 / 2 ** 65 : 0;
        return { ...tally, outcome, engine, isImagined: search.isImagined };
      } catch (thrown) {
        if (thrown instanceof SightGrew) this.engines.widen(thrown.sight, search.visited);
        else if (thrown instanceof SharingFailed) helpers = undefined;
        else if (!(thrown instanceof SearchAgain)) throw thrown;
        if (this.method.reduction) tally.visited += search.visited;
      } finally {
        shared?.close();
      }
    }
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
    if (nearestWithin === 0 || isExhausted(found.outcome)) return found;
    const near = await this.shortest(scenario, limits.withStates(nearestWithin));
    // Both searches judge the first state first. If they disagree, a property reads what a handler has set meanwhile.
    if (isWrongAtOnce(near) && !isWrongAtOnce(found) && found.outcome.status === 'violated') {
      const { states } = found.outcome.path;
      return { ...found, outcome: { status: 'error', error: impure('A property'), path: { states } } };
    }
    return near.outcome.status === 'violated' || near.outcome.status === 'error' ? near : found;
  }

  private newDepthFirst(
    { cache, checks, symmetries, reduction, dropping }: Engine,
    initial: Int32Array,
    limits: Limits,
    approach: Approach,
    technique: Technique,
  ): DepthFirst {
    const { fingerprints, slice } = this.method;
    const symmetry = approach === 'exact' ? undefined : symmetries?.from(initial);
    const isAudited = approach === 'audited';
    return new DepthFirst(cache, checks, limits, {
      reduction,
      symmetry,
      isAudited,
      dropping,
      fingerprints,
      slice,
      ...technique,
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
}

function isExhausted(outcome: DepthFirstOutcome): boolean {
  return outcome.status === 'incomplete' && outcome.isExhausted;
}

function isWrongAtOnce({ outcome, system }: ScenarioResult): boolean {
  if (outcome.status !== 'violated' || outcome.path.states.length > 1) return false;
  return system.checks.some((check) => check.property === outcome.property && check.kind === 'always' && !check.early);
}
