import { formatNamed, render } from '../counterexamples/render/index.js';
import { readTrace } from '../counterexamples/trace/read-trace.js';
import { writeAtomically } from '../support/write-file.js';
import { print, textOptions } from './terminal.js';

export function reportCommand(path: string, flags: { format: string; out?: string }): number {
  const format = formatNamed(flags.format);
  const trace = readTrace(path);
  if (flags.out === undefined) print(render(trace, format, textOptions()));
  else writeAtomically(flags.out, render(trace, format, { colour: false }));
  return 0;
}
