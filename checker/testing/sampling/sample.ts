// The random search of a model, from its options to its verdict.

import type { Trace } from '../../../counterexamples/trace/trace.js';
import type { CheckResult } from '../../check.js';
import { LimitReached } from '../../model/errors.js';
import { located } from '../../model/locate.js';
import { nonZeroFaults } from '../../model/scenarios.js';
import { modelFor, type Means, type ModelOrPath, type Observer } from '../../parallel/means.js';
import { SampleThreads } from '../../parallel/threads/sample-threads.js';
import { Limits, unlessExhausted, type LimitOptions } from '../../search/limits.js';
import { checkShape } from '../../../support/shape.js';
import { Batches } from './batches.js';
import { explained, traceOf } from './conclude.js';
import { Randoms } from './randoms.js';
import { DRAW_OPTIONS, RunArbitrary, seedOf, type DrawOptions } from './run-arbitrary.js';
import type { Summary } from './tally.js';

export interface SampleOptions extends DrawOptions, Pick<LimitOptions, 'maxMemory'>, Pick<Means, 'workers'> {}

/** What only our own command line may set. */
export interface SampleHooks extends Pick<Observer, 'onStart'> {
  onProgress?: (runs: number) => void;
}

export interface SampleResult extends Summary {
  schema: 1;
  model: string;
  /** Sampling never shows that a property holds. */
  verdict: 'violated' | 'no-violation-found';
  /** What is wrong. */
  reason?: string;
  bounds: CheckResult['bounds'] & { maxSteps: number };
  seed: number;
  runs: number;
  /** Why fewer runs were tried than were asked for: time, memory, or an interruption. */
  stopped?: string;
  seconds: number;
  counterexample?: Trace;
}

const OPTIONS = { ...DRAW_OPTIONS, maxMemory: 'count', workers: 'index' };

/** Unless told how many runs to try, the search ends at whichever comes first. Neither depends on the clock. */
const DEFAULT_RUNS = 200_000;
const DEFAULT_STEPS = 1_000_000;

/** Tries random runs of the model, and shrinks the first that goes wrong. It rejects if the options or the model are at fault. */
export function sample(model: ModelOrPath, options: SampleOptions = {}): Promise<SampleResult> {
  return sampleWith(model, options, {});
}

export function sampleWith(given: ModelOrPath, options: SampleOptions, hooks: SampleHooks): Promise<SampleResult> {
  return located(async (): Promise<SampleResult> => {
    checkShape('the options', options, OPTIONS);
    const { signal, maxSeconds, maxMemory, workers = 1, runs = DEFAULT_RUNS, ...runOptions } = options;
    const { model, origin } = await modelFor(given, options);
    hooks.onStart?.();
    const seed = seedOf(options);
    const limits = new Limits({ signal, maxSeconds, maxMemory });
    const arbitrary = limits.within(() => new RunArbitrary(model, options, limits));
    const helpers =
      origin && workers > 1
        ? new SampleThreads({ origin, options: runOptions, seed, runs, maxMemory }, workers - 1)
        : undefined;
    const { tally, wrong, stopped } = await new Batches(arbitrary, new Randoms(seed), runs, limits)
      .drawAll(options.runs === undefined ? DEFAULT_STEPS : Infinity, helpers, hooks.onProgress)
      .finally(() => helpers?.close());

    const { stages, bounds } = arbitrary;
    if (wrong?.ending.kind === 'error') {
      const error = await explained(wrong, wrong.ending.error, stages, limits);
      error.message += ` (seed ${seed})`;
      throw error;
    }
    const counterexample =
      wrong?.ending.kind === 'violated' ? await traceOf(wrong, wrong.ending.broken, stages, limits) : undefined;
    const { variant, params, program } = bounds.setup;
    return {
      schema: 1,
      model: model.name,
      verdict: counterexample ? 'violated' : 'no-violation-found',
      reason: counterexample?.reason,
      bounds: { variant, params, faults: nonZeroFaults(bounds.setup), program, maxSteps: bounds.maxSteps },
      seed,
      runs: tally.runs,
      ...(stopped === undefined ? {} : { stopped }),
      seconds: (Date.now() - limits.started) / 1000,
      ...tally.summary(),
      counterexample,
    };
  }).catch((thrown: unknown) => {
    throw new LimitReached(`The search stopped: ${unlessExhausted(thrown).message}.`);
  });
}
