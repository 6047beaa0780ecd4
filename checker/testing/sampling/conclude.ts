// From a long run that went wrong to the trace that the user sees.

import type { Trace } from '../../../counterexamples/trace/trace.js';
import { buildTrace } from '../../replay/build-trace.js';
import type { Broken } from '../../replay/semantics.js';
import { confirm, explainError, minimise, witnessOf, type Witness } from '../../replay/minimise.js';
import { InputError } from '../../../support/input-error.js';
import type { ModelError } from '../../model/errors.js';
import { describeSetup, scenariosOf } from '../../model/scenarios.js';
import { impure } from '../../model/repetition.js';
import { unlessExhausted, type Limits } from '../../search/limits.js';
import { Searcher } from '../../search/searcher.js';
import { instancesWithin, sweep } from '../../search/sweep.js';
import { enact, Shrinker, stepsOf } from './shrink.js';
import type { Stages } from './stages.js';
import { scenarioOf, type Walked } from './walk.js';

/** The states that the search for an earlier scenario may store, and the placements that it may list. */
const SWEEP_STATES = 100_000;
const SWEEP_PLACEMENTS = 500;

/** At a limit, it gives the shortest run so far. */
export async function traceOf(found: Walked, broken: Broken, stages: Stages, limits: Limits): Promise<Trace> {
  const { property } = broken;
  const breaks = ({ ending }: Walked): boolean => ending.kind === 'violated' && ending.broken.property === property;
  let best = found;
  try {
    const narrowed = limits.within(() => withOnly(property, found, stages));
    const shrinker = new Shrinker(breaks(narrowed) ? narrowed : found, stages, true);
    best = await shrinker.settle(async (candidate) => (breaks(candidate) ? candidate : undefined), limits);
    return await minimised(best, property, limits);
  } catch (thrown) {
    unlessExhausted(thrown);
    const { stage, run, ending } = best;
    const setup = describeSetup(stage.setup, scenarioOf(best));
    const last = ending.kind === 'violated' ? ending.broken : broken;
    return limits.within(() => buildTrace(stage.system, setup, run, last, 'unfinished'), limits.secondsToConclude);
  }
}

/** With the other properties unchecked, a candidate that breaks one of them first still counts. */
function withOnly(property: string, found: Walked, stages: Stages): Walked {
  const setup = { ...found.stage.setup, properties: [property] };
  const stage = stages.at(setup, (question) => found.stage.placement[question]);
  return enact({ ...found, stage, script: stepsOf(found) }, true);
}

async function minimised(small: Walked, property: string, limits: Limits): Promise<Trace> {
  const witness = limits.within(() => confirm(small.stage.setup, scenarioOf(small), property, small.run));
  if (!witness) throw impure();
  if (small.stage.placements <= SWEEP_PLACEMENTS)
    return minimise((await firstWitness(witness, limits)) ?? witness, limits);
  // `minimise` lists the placements of each smaller value of a parameter.
  const model = { ...witness.setup.model, shrinks: [] };
  return minimise({ ...witness, setup: { ...witness.setup, model } }, limits);
}

/** The bounds are small by now, so the exhaustive search can often say which scenario `check` would show. */
async function firstWitness({ setup }: Witness, limits: Limits): Promise<Witness | undefined> {
  try {
    const scenarios = (): ReturnType<typeof scenariosOf> => scenariosOf(setup, instancesWithin(setup, limits));
    const { stop } = await sweep(new Searcher(setup, { reduction: true }), scenarios, limits.withStates(SWEEP_STATES));
    if (stop?.result.outcome.status !== 'violated') return undefined;
    return limits.within(() => witnessOf(setup, stop.scenario, stop.result));
  } catch (thrown) {
    // The model need not make sense at bounds that nobody asked for.
    if (thrown instanceof InputError) return undefined;
    throw thrown;
  }
}

/** The model's error, with a short run that leads to it. */
export async function explained(found: Walked, error: ModelError, stages: Stages, limits: Limits): Promise<ModelError> {
  const gist = ({ message }: ModelError): string => message.replace(/\d+/g, '');
  const small = await new Shrinker(found, stages, false).settle(
    async (candidate) =>
      candidate.ending.kind === 'error' && gist(candidate.ending.error) === gist(error) ? candidate : undefined,
    limits,
  );
  const { ending, stage, run } = small;
  return explainError(
    ending.kind === 'error' ? ending.error : error,
    stage.setup,
    scenarioOf(small),
    stage.system,
    run,
  );
}
