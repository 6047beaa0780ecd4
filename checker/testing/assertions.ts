// One-line assertions for any test runner. Each rejects with an Error whose message is the report. A search that did
// not finish its job never passes.

import { fileURLToPath } from 'node:url';
import { parseTrace } from '../../counterexamples/trace/parse-trace.js';
import { refuseExtra } from '../../support/extra-arguments.js';
import { printable } from '../../support/printable.js';
import { renderText } from '../../counterexamples/render/text.js';
import type { Trace } from '../../counterexamples/trace/trace.js';
import { unknownName } from '../../support/unknown-name.js';
import { check, type CheckOptions, type CheckResult } from '../check.js';
import type { Adapter } from './conformance/adapter.js';
import { conform, type ConformanceOptions, type ConformanceResult } from './conformance/conform.js';
import { ModelError } from '../model/errors.js';
import type { Message } from '../model/step-event.js';
import { modelFor, type ModelOrPath } from '../parallel/means.js';
import { readText } from '../../support/read-text.js';
import { replay } from './replay.js';
import { checkKind } from '../../support/shape.js';
import { sample, type SampleOptions, type SampleResult } from './sampling/sample.js';

function report(headline: string, trace?: Trace): string {
  return printable(headline) + (trace ? `\n\n${renderText(trace, { colour: false })}` : '');
}

/** A runner shows only the message, so the place of a model's error and the run that leads there go into it. */
async function reported<Result>(job: Promise<Result>): Promise<Result> {
  try {
    return await job;
  } catch (thrown) {
    if (thrown instanceof ModelError)
      thrown.message = report(thrown.message + (thrown.location ? ` (in ${thrown.location})` : ''), thrown.trace);
    throw thrown;
  }
}

/** Every run within the bounds meets every checked property. */
export async function assertHolds(model: ModelOrPath, options?: CheckOptions, ...extra: never[]): Promise<CheckResult> {
  refuseExtra('assertHolds(model, options)', extra);
  const result = await reported(check(model, options));
  const { verdict, reason, counterexample } = result;
  if (verdict === 'holds') return result;
  if (counterexample) throw new Error(report(`${result.model} breaks ${counterexample.property}.`, counterexample));
  throw new Error(report(`The check of ${result.model} is ${verdict}. ${reason}`));
}

/** Some run within the bounds breaks the property. */
export async function assertViolates(
  model: ModelOrPath,
  property: string,
  options?: CheckOptions,
): Promise<CheckResult> {
  checkKind('the name of the property that should break', property, 'string');
  const result = await reported(check(model, { ...options, properties: [property] }));
  if (result.verdict === 'violated') return result;
  const instead = result.verdict === 'holds' ? 'it holds.' : `the check is incomplete. ${result.reason}`;
  throw new Error(report(`${result.model} was expected to break ${property}, but ${instead}`));
}

/** No sampled run breaks a property, all the runs were tried, and each property was judged on some. */
export async function assertNoViolationFound(
  model: ModelOrPath,
  options?: SampleOptions,
  ...extra: never[]
): Promise<SampleResult> {
  refuseExtra('assertNoViolationFound(model, options)', extra);
  const result = await reported(sample(model, options));
  const { counterexample, seed, runs, stopped, unjudged } = result;
  if (counterexample)
    throw new Error(report(`${result.model} breaks ${counterexample.property} (seed ${seed}).`, counterexample));
  const [abandoned] = Object.keys(result.abandoned);
  const gap =
    (stopped && `it stopped after ${runs} runs, because ${stopped}`) ??
    (abandoned && `a run could not go on, because ${abandoned}`) ??
    (unjudged.length > 0 && `no run ended, so none was judged for ${unjudged.join(', ')}. Raise "maxSteps"`);
  if (gap) throw new Error(report(`The sampling of ${result.model} (seed ${seed}) is incomplete: ${gap}.`));
  return result;
}

const EXPECTATIONS = ['passes', 'violates'] as const;

/** The model still allows every step of a saved trace, which now `passes`, or still `violates` its property. */
export async function assertReplay(
  model: ModelOrPath,
  saved: string | URL,
  expected: (typeof EXPECTATIONS)[number],
): Promise<void> {
  checkKind('What is expected of the trace', expected, 'string');
  if (!EXPECTATIONS.includes(expected)) throw unknownName('expectation', expected, EXPECTATIONS);
  const file = saved instanceof URL ? fileURLToPath(saved) : saved;
  const trace = parseTrace(readText(file), file);
  const result = await reported(replay(model, trace));
  if (result.verdict === 'not-allowed') throw new Error(report(`${file} pins nothing any more. ${result.reason}`));
  if (result.verdict === 'violated' && expected === 'passes')
    throw new Error(report(`${file} breaks ${result.counterexample.property}.`, result.counterexample));
  if (result.verdict !== 'violated' && expected === 'violates')
    throw new Error(report(`${file} no longer breaks ${trace.property}.`));
}

/** On each sampled run, the real nodes do what the model's do. */
export async function assertConforms<M extends Message = Message>(
  given: ModelOrPath,
  adapter: Adapter<M>,
  options?: ConformanceOptions,
): Promise<ConformanceResult> {
  const { model } = await reported(modelFor(given, {}));
  const result = await reported(conform(model, adapter as Adapter, options));
  const { disagreement, seed, runs, stopped, inputs } = result;
  if (disagreement)
    throw new Error(report(`The implementation departs from ${model.name} (seed ${seed}).`, disagreement));
  if (stopped) throw new Error(report(`The comparison (seed ${seed}) stopped after ${runs} runs, because ${stopped}.`));
  if (inputs === 0) throw new Error('No run had a step for a real node, so nothing was compared. Check "isReal".');
  return result;
}
