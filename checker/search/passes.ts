// Runs the depth-first search of a scenario, again and again until no reduction finds that it has assumed too much.

import { SightGrew } from '../model/reducible.js';
import type { Scenario } from '../model/scenarios.js';
import { emptyCoverage } from './coverage.js';
import { DepthFirst, type DepthFirstOutcome, type Technique } from './depth-first.js';
import { initialStates, type Engine, type Engines, type Method } from './engines.js';
import type { Limits } from './limits.js';
import type { Outcome } from './outcome.js';
import { SearchAgain, SharedSearch, type Help, type IdleHelpers, type ProtocolInvitation } from './sharing.js';
import { isAbandoned, SharingFailed } from './store/shared-memory.js';
import { SharedNumbering } from './store/shared-numbering.js';
import { SharedStore } from './store/shared-store.js';
import { addTally, emptyTally, type Tally } from './tally.js';

export interface Job {
  scenario: Scenario;
  limits: Limits;
  /** They count towards the limit on states. */
  statesBefore: number;
}

/** A depth-first search that has nothing more to learn. */
export interface Pass extends Tally {
  outcome: Exclude<DepthFirstOutcome, { status: 'again' }>;
  engine: Engine;
  isImagined: boolean;
}

/** A search is `audited` if it relies on a symmetry, and `hunting` if it uses one only to find a run sooner. */
export type Approach = 'audited' | 'hunting' | 'exact';

/** The thread that the searches run on. */
export interface Host {
  idleHelpers(): IdleHelpers | undefined;
  onStart(search: DepthFirst): void;
  drive<Result>(running: Generator<void, Result>, limits: Limits, atPause: () => void): Promise<Result | Outcome>;
}

/** A helper starts each round with an empty cache, and may make a mistake again. */
const MOST_SHARED_ROUNDS = 12;

export function noHelp(): Help {
  return { ...emptyTally(), holds: false, coverage: emptyCoverage() };
}

export class Passes {
  constructor(
    private readonly engines: Engines,
    private readonly method: Method,
    private readonly host: Host,
  ) {}

  /** It ends early, as if the scenario held, once `until` is true. */
  async run({ scenario, limits, statesBefore }: Job, approach: Approach, until?: () => boolean): Promise<Pass> {
    const { engines, host } = this;
    const tally = emptyTally();
    const symmetric = approach === 'audited';
    let helpers = approach === 'hunting' || until ? undefined : host.idleHelpers();
    for (let round = 0; ; round++) {
      if (round === MOST_SHARED_ROUNDS) helpers = undefined;
      const engine = engines.for(scenario, symmetric ? 'symmetric' : 'reduced');
      const [initial] = initialStates(engine, scenario);
      const search = this.newSearch(engine, initial, limits, approach, { until });
      const subject = { scenario, symmetric, sight: engines.sight };
      const shared = helpers && new SharedSearch(helpers, search, engine, limits, subject);
      host.onStart(search);
      try {
        const outcome = await host.drive(search.run(initial, statesBefore), limits, () => shared?.tick());
        if (outcome.status === 'again') throw new SearchAgain();
        const helps = shared && outcome.status === 'holds' ? await shared.confirm() : [];
        for (const { states, visited, transitions, reduced } of [search, ...helps])
          addTally(tally, { states, visited, transitions, reduced });
        if (outcome.status !== 'holds') tally.states = search.progress;
        tally.visited = Math.max(tally.visited, tally.states);
        // The birthday bound, for 64 bits.
        tally.missOdds = this.method.fingerprints ? tally.states ** 2 / 2 ** 65 : 0;
        return { ...tally, outcome, engine, isImagined: search.isImagined };
      } catch (thrown) {
        if (thrown instanceof SightGrew) engines.widen(thrown.sight, search.visited);
        else if (thrown instanceof SharingFailed) helpers = undefined;
        else if (!(thrown instanceof SearchAgain)) throw thrown;
        if (this.method.reduction) tally.visited += search.visited;
      } finally {
        shared?.close();
      }
    }
  }

  /** Takes part in another thread's search. */
  async help(invitation: ProtocolInvitation, limits: Limits): Promise<Help> {
    const { scenario, symmetric, sight, lessons, threads, memory } = invitation;
    this.engines.sight = sight;
    try {
      const engine = this.engines.build(scenario, symmetric ? 'symmetric' : 'reduced', new SharedNumbering(memory));
      engine.dropping?.learn(lessons);
      const [initial] = initialStates(engine, scenario);
      const shuffle = Math.floor(Math.random() * 2 ** 30) + 1;
      const search = this.newSearch(engine, initial, limits, symmetric ? 'audited' : 'exact', { shuffle });
      search.store = new SharedStore(memory, threads, limits.reserve);
      const { status } = await this.host.drive(search.run(initial, 0), limits, () => {
        if (isAbandoned(memory)) throw new SharingFailed();
      });
      const { states, visited, transitions, reduced } = search;
      const learnt = { coverage: engine.cache.coverage, lessons: engine.dropping?.lessons(true) };
      const how = { holds: status === 'holds', hasLearnt: status === 'again' };
      return { states, visited, transitions, reduced, ...learnt, ...how };
    } catch (thrown) {
      if (thrown instanceof SightGrew) return { ...noHelp(), hasLearnt: true, sight: thrown.sight };
      if (thrown instanceof SharingFailed) return { ...noHelp(), wasDismissed: isAbandoned(memory) };
      throw thrown;
    }
  }

  private newSearch(
    engine: Engine,
    initial: Int32Array,
    limits: Limits,
    approach: Approach,
    more: Technique,
  ): DepthFirst {
    const { cache, checks, symmetries, reduction, dropping } = engine;
    const { fingerprints, slice } = this.method;
    const symmetry = approach === 'exact' ? undefined : symmetries?.from(initial);
    const technique = { reduction, symmetry, isAudited: approach === 'audited', dropping, fingerprints, slice };
    return new DepthFirst(cache, checks, limits, { ...technique, ...more });
  }
}
