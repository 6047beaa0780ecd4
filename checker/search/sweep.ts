// Goes through the scenarios in order, until one does not hold. Others may help, and earlier runs may have, but all
// that they can do is vouch for a scenario that holds. Any other is searched here.

import type { Placed } from '../model/placements.js';
import { instancesOf, type Scenario } from '../model/scenarios.js';
import type { Setup } from '../model/setup.js';
import { mergeCoverage, type Coverage } from './coverage.js';
import type { Limits } from './limits.js';
import type { ScenarioResult, Searcher } from './searcher.js';
import type { IdleHelpers } from './sharing.js';
import { addTally, emptyTally, tallyOf, type Tally } from './tally.js';

export interface Totals extends Tally {
  /** The scenarios that were covered in full, and those of them that an earlier run covered. */
  scenarios: number;
  resumed: number;
}

export interface Swept {
  totals: Totals;
  /** The first scenario that does not hold. */
  stop?: { scenario: Scenario; result: ScenarioResult };
}

/** A scenario that holds, by its place in the list, with all that its searcher has seen so far. */
export interface Held {
  index: number;
  tally: Tally;
  coverage: Coverage;
}

export interface Work {
  scenarios(): Iterable<Scenario>;
  /** Those that an earlier run has covered. */
  resumed: ReadonlySet<number>;
  onHeld(held: Held): void;
}

/** `stop` if nobody need take any scenario from here on. */
export type Claim = 'yours' | 'taken' | 'stop';

/** Threads or machines that take scenarios from the same list. */
export interface Helpers {
  /** Threads that can help with this thread's scenario, once they have none of their own. */
  readonly idle?: IdleHelpers;
  begin(work: Work): void | Promise<void>;
  /** Asked of every scenario, in order. */
  claim(index: number): Claim | Promise<Claim>;
  /** No scenario after this one is needed. */
  stopAfter(index: number): void;
  /** Called at each pause. */
  tick(): void;
  /** Waits for the scenarios that others have taken. */
  finish(whileWaiting: () => void): Promise<void>;
}

/** Keeps the scenarios that hold for a later run. */
export interface Ledger {
  readonly saved: readonly Held[];
  save(held: Held): void;
}

export interface Progress {
  states: number;
  scenarios: number;
}

export interface SweepHooks {
  helpers?: Helpers;
  ledger?: Ledger;
  onProgress?: (progress: Progress) => void;
}

/** Builds the model at each placement, or throws `Exhausted`. */
export function instancesWithin(setup: Setup, limits: Limits): Placed[] {
  return limits.within(() => instancesOf(setup, () => limits.enforce()));
}

export async function sweep(
  searcher: Searcher,
  scenarios: () => Iterable<Scenario>,
  limits: Limits,
  { helpers, ledger, onProgress }: SweepHooks = {},
): Promise<Swept> {
  const held = new Map<number, Tally>();
  let heldStates = 0;
  const enter = ({ index, tally, coverage }: Held): void => {
    held.set(index, tally);
    heldStates += tally.states;
    if (coverage !== searcher.coverage) mergeCoverage(searcher.coverage, coverage);
  };
  ledger?.saved.forEach(enter);
  const resumed = new Set(held.keys());
  const onHeld = (news: Held): void => {
    if (held.has(news.index)) return;
    enter(news);
    ledger?.save({ ...news, coverage: searcher.coverage });
  };
  const report = (): void => {
    helpers?.tick();
    onProgress?.({ states: heldStates + (searcher.current?.progress ?? 0), scenarios: held.size });
  };
  searcher.onPause = report;

  const failures = new Map<number, ScenarioResult>();
  /** Shown if a limit stops an earlier scenario, which a helper had. */
  let laterViolation: Swept['stop'];
  const search = async (scenario: Scenario, index: number, statesBefore: number): Promise<void> => {
    if (held.has(index) || failures.has(index)) return;
    const result = await searcher.search(scenario, limits, statesBefore);
    searcher.current = undefined;
    // Keep no more than the counts of a scenario that holds, so that its cache can be dropped.
    if (result.outcome.status === 'holds') onHeld({ index, tally: tallyOf(result), coverage: searcher.coverage });
    else failures.set(index, result);
    if (result.outcome.status === 'violated') laterViolation = { scenario, result };
  };

  if (helpers) {
    let index = 0;
    searcher.idleHelpers = helpers.idle;
    try {
      await helpers.begin({ scenarios, resumed, onHeld });
      for (const scenario of scenarios()) {
        const claim = await helpers.claim(index);
        if (claim === 'yours') await search(scenario, index, 0);
        if (claim === 'stop' || failures.has(index)) break;
        index++;
      }
      if (failures.size > 0) helpers.stopAfter(index);
    } catch (thrown) {
      helpers.stopAfter(-1);
      throw thrown;
    } finally {
      searcher.idleHelpers = undefined;
      await helpers.finish(report);
    }
  }

  const totals: Totals = { ...emptyTally(), scenarios: 0, resumed: 0 };
  for (const scenario of scenarios()) {
    const index = totals.scenarios;
    await search(scenario, index, totals.states);
    const result = failures.get(index);
    addTally(totals, result ?? (held.get(index) as Tally));
    if (result) return { totals, stop: (isExhausted(result) && laterViolation) || { scenario, result } };
    totals.scenarios++;
    if (resumed.has(index)) totals.resumed++;
  }
  return { totals };
}

function isExhausted({ outcome }: ScenarioResult): boolean {
  return outcome.status === 'incomplete' && outcome.isExhausted;
}
