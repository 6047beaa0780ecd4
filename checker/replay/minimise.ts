// Makes a violation as small as it can be: first its scenario, then its schedule.

import type { Trace } from '../../counterexamples/trace/trace.js';
import { InputError } from '../../support/input-error.js';
import { ModelError } from '../model/errors.js';
import { FAULT_KINDS, type ProtocolModel } from '../model/model.js';
import { buildTrace } from './build-trace.js';
import { dropSpareSteps, follow, scriptOf } from './follow.js';
import { pathToRun } from './path-to-run.js';
import { Semantics, type Broken, type Run } from './semantics.js';
import { instantiateAt } from '../model/instance.js';
import { describeSetup, scenariosOf, type Scenario } from '../model/scenarios.js';
import { impure } from '../model/repetition.js';
import type { Path } from '../search/outcome.js';
import { Limits, unlessExhausted } from '../search/limits.js';
import { Searcher, type ScenarioResult } from '../search/searcher.js';
import { instancesWithin, sweep } from '../search/sweep.js';
import { smallerValues, type Setup } from '../model/setup.js';
import type { System } from '../model/system.js';

/** A run that is known to break a property. Its setup checks that property alone. */
export interface Witness {
  setup: Setup;
  scenario: Scenario;
  semantics: Semantics;
  run: Run;
  broken: Broken;
  /** It comes from a breadth-first search that put nothing off. */
  shortest: boolean;
}

/** The states that each attempt at a smaller scenario, and the attempt at a shortest run, may store. */
const SHRINKING_STATES = 100_000;
const SHORTENING_STATES = 400_000;

/** Replays what the fast search found on the plain semantics. */
export function witnessOf(setup: Setup, scenario: Scenario, { outcome, system, thorough }: ScenarioResult): Witness {
  if (outcome.status !== 'violated') throw new Error('Only a violation has a witness');
  const found = new Semantics(system);
  const run = pathToRun(found, outcome.path);
  const last = outcome.path.states[outcome.path.states.length - 1];
  const failing = outcome.property === undefined ? found.steps(last).find(({ failure }) => failure) : undefined;
  if (failing) run.moves.push({ step: failing, state: found.take(last, failing) });
  // The search has judged each state on the way, and found nothing wrong with it then.
  if (outcome.path.states.slice(0, -1).some((state) => found.broken(state, false))) throw impure('A property');
  // What went wrong first is the best explanation, and the search may have left it for the end of the run.
  const earlier = outcome.path.states.map((state) => found.broken(state)).find(Boolean);
  const property = earlier?.property ?? outcome.property ?? failing?.failure?.property;
  const witness = property === undefined ? undefined : confirm(setup, scenario, property, run);
  if (!witness) throw impure();
  return { ...witness, shortest: thorough && run.loop === undefined };
}

/** Takes the run's steps again, by name, in a fresh system that checks one property. */
export function confirm(general: Setup, scenario: Scenario, property: string, run: Run): Witness | undefined {
  const setup = { ...general, properties: [property] };
  const semantics = new Semantics(instantiateAt(setup, scenario.placement).system);
  const followed = follow(semantics, semantics.system.initial(scenario.program), scriptOf(run));
  if (followed.status !== 'violated') return undefined;
  return { setup, scenario, semantics, run: followed.run, broken: followed.broken, shortest: false };
}

/** At a limit, it makes do with the smallest so far. */
export async function minimise(first: Witness, limits: Limits): Promise<Trace> {
  let best = first;
  const adopt = (setup: Setup, scenario: Scenario, result: ScenarioResult): void => {
    if (result.outcome.status !== 'violated') return;
    const found = limits.within(() => witnessOf(setup, scenario, result));
    // With the same setup, a lasso from another search need be no shorter.
    if (setup !== best.setup || found.run.moves.length <= best.run.moves.length) best = found;
  };
  const shrinkTo = async (setup: Setup, scenarios: () => Iterable<Scenario>): Promise<void> => {
    limits.enforce();
    try {
      const { stop } = await sweep(
        new Searcher(setup, { reduction: true }),
        scenarios,
        limits.withStates(SHRINKING_STATES),
      );
      if (stop) adopt(setup, stop.scenario, stop.result);
    } catch (thrown) {
      // The model need not make sense at bounds that nobody asked for.
      if (!(thrown instanceof InputError)) throw thrown;
    }
  };

  try {
    for (const kind of FAULT_KINDS) {
      for (let budget = 0; budget < best.setup.faults[kind]; budget++) {
        const setup = { ...best.setup, faults: { ...best.setup.faults, [kind]: budget } };
        await shrinkTo(setup, () => [best.scenario]);
      }
    }
    const { shrinks = [] } = first.setup.model as ProtocolModel;
    for (const name of shrinks) {
      for (const value of smallerValues(best.setup, name)) {
        if (value >= Number(best.setup.params[name])) break;
        const setup = { ...best.setup, params: { ...best.setup.params, [name]: value } };
        await shrinkTo(setup, () => scenariosOf(setup, instancesWithin(setup, limits)));
      }
    }
    if (!best.shortest && best.run.loop === undefined) {
      const searcher = new Searcher(best.setup, { reduction: false });
      adopt(best.setup, best.scenario, await searcher.shortest(best.scenario, limits.withStates(SHORTENING_STATES)));
    }
  } catch (thrown) {
    unlessExhausted(thrown);
  }

  const { setup, scenario, semantics } = best;
  const { run, broken, minimality } = await withoutSpareSteps(best, limits);
  const write = (): Trace => buildTrace(semantics.system, describeSetup(setup, scenario), run, broken, minimality);
  return limits.within(write, limits.secondsToConclude);
}

async function withoutSpareSteps(
  { scenario, semantics, run, broken, shortest }: Witness,
  { options, started }: Limits,
): Promise<Pick<Witness, 'run' | 'broken'> & Pick<Trace, 'minimality'>> {
  let best = { run, broken };
  if (shortest) return { ...best, minimality: 'shortest' };
  const attempts = dropSpareSteps(semantics, semantics.system.initial(scenario.program), best);
  try {
    // This stores no states, so memory that a search has not yet given back is no reason to stop.
    await new Limits({ ...options, maxMemory: Infinity }, started).repeat(() => {
      const { done, value } = attempts.next();
      if (!done) best = value;
      return !done;
    });
    return { ...best, minimality: 'locally-minimal' };
  } catch (thrown) {
    unlessExhausted(thrown);
    return { ...best, minimality: 'unfinished' };
  }
}

/** Gives a model's error the run that leads to it. */
export function explainError(
  error: ModelError,
  setup: Setup,
  scenario: Scenario,
  system: System,
  lead: Path | Run,
): ModelError {
  try {
    const run = 'states' in lead ? pathToRun(new Semantics(system), lead) : lead;
    const broken = { property: '', violation: { reason: error.message } };
    error.trace = buildTrace(system, describeSetup(setup, scenario), run, broken, 'locally-minimal');
  } catch (thrown) {
    // An impure model may not take the same steps again. The error stands without them.
    if (!(thrown instanceof ModelError)) throw thrown;
  }
  return error;
}
