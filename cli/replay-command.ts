import { replay } from '../checker/replay/replay.js';
import { printable } from '../support/printable.js';
import { render } from '../counterexamples/render/index.js';
import { readTrace } from '../counterexamples/trace/read-trace.js';
import { InputError } from '../support/input-error.js';
import { loadSource, sourceOf } from '../catalogue/sources.js';
import { guarded } from './progress.js';
import { EXIT, paint, print, printJson, textOptions } from './terminal.js';

export async function replayCommand(path: string, flags: { model?: string; json?: boolean }): Promise<number> {
  const trace = readTrace(path);
  const result = await guarded(async () => replay(await loadSource(flags.model ?? sourceOf(trace, path)), trace));
  if (result.verdict === 'not-allowed')
    throw new InputError(`${path}: ${result.reason} Check the model again for a new trace.`);
  const chalk = paint();
  const property = printable(trace.property || 'anything');
  if (flags.json) printJson({ schema: 1, ...result });
  else if (result.verdict === 'violated') {
    print(
      `${render(result.counterexample, 'text', textOptions())}\n${chalk.bold.red('VIOLATED')}  The trace still breaks ${property}.`,
    );
  } else print(`${chalk.bold.green('PASSED')}  Every step can be taken, and the trace no longer breaks ${property}.`);
  return EXIT[result.verdict];
}
