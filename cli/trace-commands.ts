// The commands that take a saved trace.

import { replay } from '../checker/replay/replay.js';
import { printable } from '../support/printable.js';
import { FORMATS, render } from '../counterexamples/render/index.js';
import { InputError } from '../support/input-error.js';
import { unknownName } from '../support/unknown-name.js';
import { loadSource } from '../catalogue/sources.js';
import { EXIT, paint, print, printJson, textOptions } from './terminal.js';
import { readTrace, sourceOf } from './trace-files.js';
import { writeAtomically } from '../support/write-file.js';

export async function replayCommand(path: string, flags: { model?: string; json?: boolean }): Promise<number> {
  const trace = await readTrace(path);
  const result = await replay(await loadSource(flags.model ?? sourceOf(trace, path)), trace);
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

export async function reportCommand(path: string, flags: { format: string; out?: string }): Promise<number> {
  const format = FORMATS.find((name) => name === flags.format);
  if (!format) throw unknownName('format', flags.format, FORMATS);
  const trace = await readTrace(path);
  if (flags.out === undefined) print(render(trace, format, textOptions()));
  else writeAtomically(flags.out, render(trace, format, { colour: false }));
  return 0;
}
