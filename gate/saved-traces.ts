// Replays a saved trace against the model as one check sets it up.

import { LimitReached } from '../checker/model/errors.js';
import { variantsOf, type Params, type ProtocolModel } from '../checker/model/model.js';
import { replay } from '../checker/replay/replay.js';
import type { Setup } from '../checker/model/setup.js';
import { readTrace } from '../counterexamples/trace/read-trace.js';
import type { Trace } from '../counterexamples/trace/trace.js';
import { InputError } from '../support/input-error.js';
import type { GateCheck, Replayed } from './types.js';

export interface Replay extends Replayed {
  counterexample?: Trace;
}

export async function replaySaved(file: string, check: GateCheck, setup: Setup): Promise<Replay> {
  const saved = readTrace(file);
  const trace = { ...saved, setup: { ...saved.setup, variant: setup.variant, params: paramsFor(saved, check, setup) } };
  const result = await replay(setup.model, trace).catch((thrown: unknown) => {
    if (thrown instanceof InputError || thrown instanceof LimitReached) thrown.message = `${file}: ${thrown.message}`;
    throw thrown;
  });
  switch (result.verdict) {
    case 'violated':
      return { file, ...result };
    case 'not-allowed':
      return { file, verdict: result.verdict, note: `${file}: ${result.reason}` };
    case 'no-violation-found':
      return { file, ...result, note: `${file} no longer breaks ${saved.property || 'anything'}.` };
  }
}

/**
 * A trace keeps its size, which shrinking may have changed, but it must meet the rules of this check: a trace of a flawed
 * variant guards the repaired one. So a number is the trace's, unless the check or either variant sets it and it is not
 * one that shrinks. Every other parameter is the check's.
 */
function paramsFor({ setup: saved }: Trace, check: GateCheck, { model, variant, params }: Setup): Params {
  const variants = variantsOf(model);
  const set = { ...variants[saved.variant]?.params, ...variants[variant].params, ...check.options.params };
  const { shrinks = [] } = model as ProtocolModel;
  const isSize = (name: string): boolean =>
    typeof params[name] === 'number' && (shrinks.includes(name) || !Object.hasOwn(set, name));
  return { ...params, ...Object.fromEntries(Object.entries(saved.params).filter(([name]) => isSize(name))) };
}
