// `sample`, for the main entry point. fast-check is loaded only when it is called, which keeps every import quick.

import { refuseExtra } from '../support/extra-arguments.js';
import type { ModelOrPath } from './parallel/means.js';
import type { SampleOptions, SampleResult } from './testing/sampling/sample.js';

export type { SampleOptions, SampleResult };

/** Tries random runs of the model, and shrinks the first that goes wrong. It rejects if the options or the model are at fault. */
export async function sample(model: ModelOrPath, options?: SampleOptions, ...extra: never[]): Promise<SampleResult> {
  refuseExtra('sample(model, options)', extra);
  return (await import('./testing/sampling/sample.js')).sample(model, options);
}
