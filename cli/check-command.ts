import { availableParallelism } from 'node:os';
import { checkWith, type CheckOptions, type CheckResult } from '../checker/check.js';
import { ModelError } from '../checker/model/errors.js';
import type { Means } from '../checker/parallel/means.js';
import { printable } from '../support/printable.js';
import { pathOf, withSource } from '../catalogue/sources.js';
import { watchedSearch, type SearchWatch } from './progress.js';
import { resultText } from './result-text.js';
import { setupOptions, type SetupFlags } from './setup-flags.js';
import { counted, EXIT, print, printJson } from './terminal.js';
import { saveTrace, type TraceOutputs } from './trace-files.js';
import { stallWarning } from './watchdog.js';

export interface CheckFlags extends SetupFlags, TraceOutputs, Means {
  reduction: boolean;
  fingerprints?: boolean;
  maxStates?: number;
  maxSeconds?: number;
  maxMemory?: number;
  json?: boolean;
}

/** Checks the model at `source`, with progress on the terminal. */
export function runCheck(source: string, options: CheckOptions, watch: SearchWatch): Promise<CheckResult> {
  return checkWith(
    pathOf(source),
    { ...options, signal: watch.signal },
    {
      onStart: watch.onStart,
      onStall: (place) => print(printable(stallWarning(place)), process.stderr),
      onProgress: ({ states, scenarios }) =>
        watch.show(
          (seconds) => `${counted(states, 'state')}, ${counted(scenarios, 'scenario')} done, ${seconds.toFixed(0)} s`,
        ),
    },
  );
}

export async function checkCommand(source: string, flags: CheckFlags): Promise<number> {
  const { reduction, fingerprints, maxStates, maxSeconds, maxMemory, resume, queue } = flags;
  const means = { workers: flags.workers ?? availableParallelism(), resume, queue };
  const options = { ...setupOptions(flags), ...means, reduction, fingerprints, maxStates, maxSeconds, maxMemory };
  const result = await watchedSearch(options, (watch) => runCheck(source, options, watch)).catch(
    async (thrown: unknown) => {
      if (thrown instanceof ModelError && thrown.trace) await saveTrace(thrown.trace, source, flags);
      throw thrown;
    },
  );
  const { counterexample } = result;
  if (flags.json) printJson({ ...result, counterexample: counterexample && withSource(counterexample, source) });
  else print(resultText(result));
  if (counterexample) await saveTrace(counterexample, source, flags);
  return EXIT[result.verdict];
}
