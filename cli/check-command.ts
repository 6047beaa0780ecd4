import { availableParallelism } from 'node:os';
import { checkWith, type CheckHooks, type CheckOptions, type CheckResult } from '../checker/check.js';
import { ModelError } from '../checker/model/errors.js';
import { InputError } from '../support/input-error.js';
import { pathOf, withSource } from '../catalogue/sources.js';
import { loadModel } from '../checker/model/load/load-model.js';
import { originOf, type Origin } from '../checker/model/load/origin.js';
import { watched, type Watch } from './progress.js';
import { resultText } from './result-text.js';
import { setupOptions, type SetupFlags } from './setup-flags.js';
import { HelperThreads } from '../checker/parallel/threads/helper-threads.js';
import { counted, EXIT, print, printJson } from './terminal.js';
import { saveTrace, type TraceOutputs } from './trace-files.js';

export interface CheckFlags extends SetupFlags, TraceOutputs, Means {
  reduction: boolean;
  fingerprints?: boolean;
  maxStates?: number;
  maxSeconds?: number;
  maxMemory?: number;
  json?: boolean;
}

/** Who helps with a check: threads, earlier runs through the folder of their progress, or a queue's workers. */
export interface Means {
  workers?: number;
  resume?: string;
  queue?: string;
}

/** Checks the model at `source`, with progress on the terminal. */
export async function runCheck(
  source: string,
  options: CheckOptions,
  watch: Watch,
  means: Means,
): Promise<CheckResult> {
  const { workers = availableParallelism(), resume, queue } = means;
  const model = await loadModel(pathOf(source), { hashed: resume !== undefined || queue !== undefined });
  const origin = originOf(model) as Origin;
  const hooks: CheckHooks = {
    helpers: (setup, limits, method) => new HelperThreads(workers - 1, { origin }, setup, limits, method),
    onProgress: ({ states, scenarios }) =>
      watch.show(
        (seconds) => `${counted(states, 'state')}, ${counted(scenarios, 'scenario')} done, ${seconds.toFixed(0)} s`,
      ),
  };
  if (resume !== undefined)
    hooks.ledger = (await import('../checker/parallel/progress/progress-file.js')).ledgerIn(resume);
  if (queue !== undefined)
    hooks.helpers = await (await import('../checker/parallel/queue/coordinator.js')).workersAt(queue, source);
  return checkWith(model, { ...options, signal: watch.signal }, hooks);
}

export async function checkCommand(source: string, flags: CheckFlags): Promise<number> {
  const { reduction, fingerprints, maxStates, maxSeconds, maxMemory } = flags;
  if (flags.queue !== undefined && maxStates !== undefined)
    throw new InputError('--max-states counts in one process, so it cannot go with --queue. Use --max-seconds.');
  const options = { ...setupOptions(flags), reduction, fingerprints, maxStates, maxSeconds, maxMemory };
  const result = await watched((watch) => runCheck(source, options, watch, flags)).catch(async (thrown: unknown) => {
    if (thrown instanceof ModelError && thrown.trace) await saveTrace(thrown.trace, source, flags);
    throw thrown;
  });
  const { counterexample } = result;
  if (flags.json) printJson({ ...result, counterexample: counterexample && withSource(counterexample, source) });
  else print(resultText(result));
  if (counterexample) await saveTrace(counterexample, source, flags);
  return EXIT[result.verdict];
}
