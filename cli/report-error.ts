// The one place where a failure becomes text.

import { isAbsolute, relative } from 'node:path';
import { LimitReached, ModelError } from '../checker/model/errors.js';
import { printable } from '../support/printable.js';
import { renderText } from '../counterexamples/render/text.js';
import { InputError } from '../support/input-error.js';
import { EXIT, paint, print, printJson, textOptions } from './terminal.js';

/** A place in a file, relative to the working folder if it lies inside. */
export function nearby(location: string): string {
  const near = relative(process.cwd(), location);
  return near.startsWith('..') || isAbsolute(near) ? location : near;
}

/** The user's `file:line`. */
export function locationOf(thrown: unknown): string | undefined {
  return thrown instanceof ModelError && thrown.location !== undefined ? nearby(thrown.location) : undefined;
}

/** Returns the exit code. */
export function reportError(thrown: unknown, json: boolean): number {
  const expected = thrown instanceof InputError || thrown instanceof LimitReached;
  const detail = thrown instanceof Error ? thrown.message : String(thrown);
  const message = expected
    ? detail
    : `crashpoint itself failed, which is a bug: ${detail}. CRASHPOINT_DEBUG=1 shows where.`;
  const location = locationOf(thrown);
  const trace = thrown instanceof ModelError ? thrown.trace : undefined;
  const { stderr } = process;
  if (trace) print(renderText(trace, textOptions(stderr)), stderr);
  print(`${paint(stderr).bold.red('error:')} ${printable(message)}`, stderr);
  if (location) print(`  in ${printable(location)}`, stderr);
  if (process.env.CRASHPOINT_DEBUG) console.error(thrown);
  const verdict = thrown instanceof LimitReached ? 'incomplete' : undefined;
  if (json) printJson({ schema: 1, verdict, error: { message, location, trace } });
  return EXIT[verdict ?? 'badInput'];
}
