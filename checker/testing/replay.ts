import { refuseExtra } from '../../support/extra-arguments.js';
import { checkedTrace } from '../../counterexamples/trace/checked-trace.js';
import type { Trace } from '../../counterexamples/trace/trace.js';
import { loadModel } from '../model/load/load-model.js';
import type { Model } from '../model/model.js';
import { validateModel } from '../model/setup.js';
import { replay as replayChecked, type ReplayResult } from '../replay/replay.js';

export type { ReplayResult };

/** Runs a trace against a model, or the model at a path, as that model is now. */
export async function replay(model: Model | string, trace: Trace): Promise<ReplayResult>;
export async function replay(given: Model | string, trace: Trace, ...rest: unknown[]): Promise<ReplayResult> {
  refuseExtra('replay(model, trace)', rest);
  const model = typeof given === 'string' ? await loadModel(given) : given;
  validateModel(model);
  return replayChecked(model, checkedTrace(trace));
}
