import { refuseExtra } from '../../support/extra-arguments.js';
import { checkedTrace } from '../../counterexamples/trace/checked-trace.js';
import type { Trace } from '../../counterexamples/trace/trace.js';
import { validateModel } from '../model/setup.js';
import { modelFor, type ModelOrPath } from '../parallel/means.js';
import { replay as replayChecked, type ReplayResult } from '../replay/replay.js';

export type { ReplayResult };

/** Runs a trace against a model, or the model at a path, as that model is now. */
export async function replay(model: ModelOrPath, trace: Trace): Promise<ReplayResult>;
export async function replay(given: ModelOrPath, trace: Trace, ...rest: unknown[]): Promise<ReplayResult> {
  refuseExtra('replay(model, trace)', rest);
  const { model } = await modelFor(given, {});
  validateModel(model);
  return replayChecked(model, checkedTrace(trace));
}
