// An engine is a model at one placement, with its step cache and all that the reductions know of it. Scenarios with the
// same placement share one.

import { instantiateAt } from '../model/instance.js';
import { NO_SIGHT, type Sight } from '../model/reducible.js';
import type { Scenario } from '../model/scenarios.js';
import type { Setup } from '../model/setup.js';
import type { System } from '../model/system.js';
import type { Numbering } from './cache/slot-values.js';
import { StepCache } from './cache/step-cache.js';
import { emptyCoverage, type Coverage } from './coverage.js';
import { Dropping } from './reduction/dead/dropping.js';
import { StubbornSets, type Reduction } from './reduction/stubborn-sets.js';
import { Symmetries } from './reduction/symmetry.js';
import { StateChecks } from './state-checks.js';

export type Reducer = (cache: StepCache) => Reduction;

/** How to search. Only `reducer` cannot be sent to another thread. */
export interface Method {
  reduction: boolean;
  fingerprints?: boolean;
  /** When a scenario does not hold, a breadth-first search of so many states looks for the nearest reason. */
  nearestWithin?: number;
  /** For tests: another partial-order reduction; a pause after every so many moves; reductions that never step back. */
  reducer?: Reducer;
  slice?: number;
  isEager?: boolean;
}

/**
 * - `plain`: the system as it is, for a search that skips nothing.
 * - `reduced`: all its runs are real, but it may summarise them.
 * - `symmetric`: it runs handlers on renamed states, and may imagine crashes. So what it covers is kept apart.
 */
export type Flavour = 'plain' | 'reduced' | 'symmetric';

export interface Engine {
  cache: StepCache;
  checks: StateChecks;
  symmetries: Symmetries | undefined;
  /** Scenarios that differ only in a frozen node's program share what it has seen ahead. */
  reduction: Reduction | undefined;
  dropping: Dropping | undefined;
}

/** An invariant that keeps reading more, late in the search, is taken to read everything. */
const LATE_VISITS = 100_000;
const MOST_LATE_WIDENINGS = 2;

export class Engines {
  /** What the invariants over the whole world have been seen to read, at any placement. */
  sight: Sight = NO_SIGHT;
  private lateWidenings = 0;
  private readonly built = new Map<string, Engine>();

  constructor(
    private readonly setup: Setup,
    private readonly method: Method,
    private readonly coverage: Coverage,
  ) {}

  get all(): Iterable<Engine> {
    return this.built.values();
  }

  clear(): void {
    this.built.clear();
  }

  /** `wasted` is how many states the search had visited under the narrower sight. */
  widen(sight: Sight, wasted: number): void {
    if (wasted > LATE_VISITS) this.lateWidenings++;
    const slotCount = Math.max(...Array.from(this.all, ({ cache }) => cache.system.slots.length));
    this.sight = this.lateWidenings > MOST_LATE_WIDENINGS ? { ...sight, slots: [...Array(slotCount).keys()] } : sight;
    this.clear();
  }

  discard(scenario: Scenario, flavour: Flavour): void {
    this.built.delete(keyOf(scenario, flavour));
  }

  for(scenario: Scenario, wanted: Flavour): Engine {
    const flavour = this.method.reduction ? wanted : 'plain';
    const known = this.built.get(keyOf(scenario, flavour));
    if (known) return known;
    const reduced = flavour === 'plain' ? this.built.get(keyOf(scenario, 'reduced')) : undefined;
    if (reduced && !reduced.cache.system.isSummarised && !reduced.cache.system.isSighted) return reduced;
    const engine = this.build(scenario, flavour);
    this.built.set(keyOf(scenario, flavour), engine);
    return engine;
  }

  build({ placement }: Scenario, flavour: Flavour, numbering?: Numbering): Engine {
    const { reducer = (of): Reduction => new StubbornSets(of), isEager = false } = this.method;
    const isReduced = flavour !== 'plain' && this.method.reduction;
    const liberties = isReduced ? { summarises: true, sight: this.sight, imagines: flavour === 'symmetric' } : {};
    const { system } = instantiateAt(this.setup, placement, liberties);
    const coverage =
      flavour === 'symmetric' ? { ...emptyCoverage(), reached: new Set(this.coverage.reached) } : this.coverage;
    const isFirst = [...this.built.values()].every(({ cache }) => cache.misses === 0);
    const cache = new StepCache(system, coverage, numbering, isFirst);
    const checks = new StateChecks(cache);
    const { nodes, names, mail } = system;
    return {
      cache,
      checks,
      symmetries: isReduced && names ? new Symmetries(cache, checks, names) : undefined,
      reduction: isReduced && nodes.length > 1 ? reducer(cache) : undefined,
      dropping: isReduced && mail && !watchesNetwork(system) ? new Dropping(cache, mail, isEager) : undefined,
    };
  }
}

function keyOf({ placement }: Scenario, flavour: Flavour): string {
  return JSON.stringify([placement, flavour]);
}

function watchesNetwork({ watched, mail }: System): boolean {
  return watched.some(({ slot }) => mail?.links.some((link) => link.slot === slot));
}

export function initialStates({ cache }: Engine, { program }: Scenario): Int32Array[] {
  return cache.system
    .initial(program)
    .map((state) => Int32Array.from(state, (value, slot) => cache.slots.numberOf(slot, value)));
}
