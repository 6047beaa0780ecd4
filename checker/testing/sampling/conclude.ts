// From a long run that went wrong to the trace that the user sees.

import type { Trace } from '../../../counterexamples/trace/trace.js';
import { confirm, explainError, minimise, witnessOf, type Witness } from '../../replay/minimise.js';
import { InputError } from '../../../support/input-error.js';
import type { ModelError } from '../../model/errors.js';
import { instancesOf, scenariosOf } from '../../model/scenarios.js';
import { impure } from '../../model/repetition.js';
import type { Limits } from '../../search/limits.js';
import { Searcher } from '../../search/searcher.js';
import { sweep } from '../../search/sweep.js';
import { enact, Shrinker, stepsOf } from './shrink.js';
import type { Stages } from './stages.js';
import { scenarioOf, type Walked } from './walk.js';

/** The states that the search for an earlier scenario may store, and the placements that it may list. */
const SWEEP_STATES = 100_000;
const SWEEP_PLACEMENTS = 500;

async function shrinkViolation(found: Walked, property: string, stages: Stages, limits: Limits): Promise<Walked> {
  const breaks = ({ ending }: Walked): boolean => ending.kind === 'violated' && ending.broken.property === property;
  // With the other properties unchecked, a candidate that breaks one of them first still counts.
  const setup = { ...found.stage.setup, properties: [property] };
  const stage = stages.at(setup, (question) => found.stage.placement[question]);
  const narrowed = enact({ ...found, stage, script: stepsOf(found) }, true);
  const shrinker = new Shrinker(breaks(narrowed) ? narrowed : found, stages, true);
  return shrinker.settle(async (candidate) => (breaks(candidate) ? candidate : undefined), limits.options.signal);
}

export async function traceOf(found: Walked, property: string, stages: Stages, limits: Limits): Promise<Trace> {
  const small = await shrinkViolation(found, property, stages, limits);
  const witness = confirm(small.stage.setup, scenarioOf(small), property, small.run);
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
    const scenarios = (): ReturnType<typeof scenariosOf> => scenariosOf(setup, instancesOf(setup));
    const { stop } = await sweep(new Searcher(setup, { reduction: true }), scenarios, limits.withStates(SWEEP_STATES));
    return stop?.result.outcome.status === 'violated' ? witnessOf(setup, stop.scenario, stop.result) : undefined;
  } catch (thrown) {
    // The model need not make sense at bounds that nobody asked for.
    if (thrown instanceof InputError) return undefined;
    throw thrown;
  }
}

/** The model's error, with a short run that leads to it. */
export async function explained(found: Walked, error: ModelError, stages: Stages): Promise<ModelError> {
  const gist = ({ message }: ModelError): string => message.replace(/\d+/g, '');
  const small = await new Shrinker(found, stages, false).settle(async (candidate) =>
    candidate.ending.kind === 'error' && gist(candidate.ending.error) === gist(error) ? candidate : undefined,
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
