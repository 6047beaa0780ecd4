// The random search of a model, from its options to its verdict.

import type { Trace } from '../../../counterexamples/trace/trace.js';
import type { CheckResult } from '../../check.js';
import { located } from '../../model/locate.js';
import type { Model } from '../../model/model.js';
import { nonZeroFaults } from '../../model/scenarios.js';
import { Limits } from '../../search/limits.js';
import { checkShape } from '../../../support/shape.js';
import { explained, traceOf } from './conclude.js';
import type { Drawn } from './draw.js';
import { DRAW_OPTIONS, RunArbitrary, tryRuns, type DrawOptions } from './run-arbitrary.js';
import { Tally, type Summary } from './tally.js';

export type SampleOptions = DrawOptions;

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
  /** Why fewer runs were tried than were asked for: time, or an interruption. */
  stopped?: string;
  seconds: number;
  counterexample?: Trace;
}

/** Unless told how many runs to try, the search ends at whichever comes first. Neither depends on the clock. */
const DEFAULT_RUNS = 200_000;
const DEFAULT_STEPS = 1_000_000;

/** Tries random runs of the model, and shrinks the first that goes wrong. It rejects if the options or the model are at fault. */
export function sample(model: Model, options: SampleOptions = {}): Promise<SampleResult> {
  return sampleWith(model, options, () => undefined);
}

export function sampleWith(model: Model, options: SampleOptions, onRun: (runs: number) => void): Promise<SampleResult> {
  return located(async () => {
    checkShape('the options', options, DRAW_OPTIONS);
    const { seed, runs, signal, maxSeconds } = options;
    const limits = new Limits({ signal, maxSeconds });
    const tally = new Tally();
    const arbitrary = new RunArbitrary(model, options, tally.coverage);
    let last: Drawn | undefined;
    const tried = await tryRuns(arbitrary, { seed, runs: runs ?? DEFAULT_RUNS }, limits, (drawn) => {
      tally.add((last = drawn));
      onRun(tally.runs);
      if (drawn.ending.kind === 'violated' || drawn.ending.kind === 'error') return false;
      return runs !== undefined || tally.steps < DEFAULT_STEPS;
    });

    const { stages, bounds } = arbitrary;
    if (last?.ending.kind === 'error') {
      const error = await explained(last, last.ending.error, stages);
      error.message += ` (seed ${tried.seed})`;
      throw error;
    }
    // The deadline is for drawing. If it cut the shrinking short, one seed could give two traces.
    const counterexample =
      last?.ending.kind === 'violated'
        ? await traceOf(last, last.ending.broken.property, stages, new Limits({ signal }))
        : undefined;
    const { variant, params, program } = bounds.setup;
    return {
      schema: 1,
      model: model.name,
      verdict: counterexample ? 'violated' : 'no-violation-found',
      reason: counterexample?.reason,
      bounds: { variant, params, faults: nonZeroFaults(bounds.setup), program, maxSteps: bounds.maxSteps },
      ...tried,
      seconds: (Date.now() - limits.started) / 1000,
      ...tally.summary(),
      counterexample,
    };
  });
}
