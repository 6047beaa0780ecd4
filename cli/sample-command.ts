import { availableParallelism } from 'node:os';
import { ModelError } from '../checker/model/errors.js';
import { sampleWith, type SampleResult } from '../checker/testing/sampling/sample.js';
import { printable } from '../support/printable.js';
import { renderText } from '../counterexamples/render/text.js';
import { pathOf, withSource } from '../catalogue/sources.js';
import { watchedSearch } from './progress.js';
import { describeBounds } from './result-text.js';
import { setupOptions, type SetupFlags } from './setup-flags.js';
import { counted, EXIT, paint, print, printJson, textOptions } from './terminal.js';
import { saveTrace, type TraceOutputs } from './trace-files.js';

export interface SampleFlags extends SetupFlags, TraceOutputs {
  seed?: number;
  runs?: number;
  maxSteps?: number;
  maxSeconds?: number;
  maxMemory?: number;
  workers?: number;
  json?: boolean;
}

export async function sampleCommand(source: string, flags: SampleFlags): Promise<number> {
  const { seed, runs, maxSteps, maxSeconds, maxMemory, workers = availableParallelism() } = flags;
  const options = { ...setupOptions(flags), seed, runs, maxSteps, maxSeconds, maxMemory, workers };
  const result = await watchedSearch(options, ({ signal, show, onStart }) =>
    sampleWith(
      pathOf(source),
      { ...options, signal },
      { onStart, onProgress: (done) => show((seconds) => `${counted(done, 'run')}, ${seconds.toFixed(0)} s`) },
    ),
  ).catch(async (thrown: unknown) => {
    if (thrown instanceof ModelError && thrown.trace) await saveTrace(thrown.trace, source, flags);
    throw thrown;
  });
  const { counterexample } = result;
  if (flags.json) printJson({ ...result, counterexample: counterexample && withSource(counterexample, source) });
  else print(sampleText(result));
  if (counterexample) await saveTrace(counterexample, source, flags);
  return EXIT[result.verdict];
}

function sampleText(result: SampleResult): string {
  const { counterexample, bounds, runs, cutOff, unjudged, unmet } = result;
  const chalk = paint();
  const facts: [string, string | false][] = [
    ['Seed', String(result.seed)],
    ['Bounds', describeBounds(bounds)],
    ['Checked', result.properties.join(', ')],
    ['Not checked', result.unchecked.join(', ')],
    ['Tried', `${counted(runs, 'run')}, ${counted(result.steps, 'step')}, ${result.seconds.toFixed(1)} s`],
  ];
  // A search that a counterexample cut short says nothing of what it left out.
  const gaps: typeof facts = [
    ['Stopped', result.stopped !== undefined && `after ${counted(runs, 'run')}, because ${result.stopped}`],
    ['Cut off', cutOff > 0 && `${counted(cutOff, 'run')} at ${counted(bounds.maxSteps, 'step')} (see --max-steps)`],
    ...Object.entries(result.abandoned).map(([cause, count]): [string, string] => [
      'Abandoned',
      `${counted(count, 'run')}, because ${cause}`,
    ]),
    ['Not judged', unjudged.length > 0 && `${unjudged.join(', ')}, because no run ended`],
    ['Never seen', unmet.join(', ')],
    ['Never fired', result.neverFired.rules.join('; ')],
  ];
  const subject = printable(`${result.model} (${bounds.variant})`);
  return [
    ...(counterexample
      ? [
          renderText(counterexample, textOptions()),
          `${chalk.bold.red('VIOLATED')}  ${subject} breaks ${printable(counterexample.property)}`,
        ]
      : [`${chalk.bold.green('NO VIOLATION FOUND')}  ${subject}`]),
    ...[...facts, ...(counterexample ? [] : gaps)].flatMap(([label, text]) =>
      text ? [`  ${chalk.dim(label.padEnd(12))}${printable(text)}`] : [],
    ),
  ].join('\n');
}
