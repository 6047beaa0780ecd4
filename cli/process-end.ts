// A model is code that runs in our process. However it upsets that, the exit code must not pass for a verdict.

import { closeSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { ModelError } from '../checker/model/errors.js';
import { userFrame } from '../checker/model/frames.js';
import { hasFailedWrite } from '../support/failed-writes.js';
import { reportError } from './report-error.js';
import { EXIT, watchOutput } from './terminal.js';

const json = process.argv.includes('--json');
let settled = false;

/** Ends the process at once, with the report of this error. */
export function abort(thrown: unknown): never {
  process.exitCode = settled ? process.exitCode : reportError(thrown, json);
  settled = true;
  // Called by the watchdog, Node would add a line about waiting for a debugger.
  process.once('exit', () => closeSync(process.stderr.fd));
  process.exit();
}

function modelError(message: string, thrown: unknown): ModelError {
  return Object.assign(new ModelError(message), { location: userFrame(thrown) });
}

/** Runs the command, and exits with the code that it returns once the output is written. */
export async function runToExit(command: () => Promise<number>): Promise<void> {
  watchOutput();
  process.on('uncaughtException', (thrown) => {
    const message = `The model threw ${String(thrown)}, outside any step. Remove its timers and promises.`;
    abort(userFrame(thrown) === undefined ? thrown : modelError(message, thrown));
  });
  process.on('exit', () => {
    if (hasFailedWrite() && process.exitCode === 0) process.exitCode = EXIT.badInput;
    if (settled) return;
    const message = 'The process ended with no verdict. A model must not call process.exit, or wait for ever.';
    process.exitCode = reportError(modelError(message, new Error()), json);
  });
  process.exitCode = await command().catch((thrown: unknown) => reportError(thrown, json));
  settled = true;
  // A timer that the model left running must not keep the process alive.
  const unwritten = [process.stdout, process.stderr].filter(({ writableLength }) => writableLength > 0);
  await Promise.all(unwritten.map((stream) => new Promise((done) => stream.write('', done))));
  // A stream tells of a failed write a moment later.
  await setImmediate();
  process.exit();
}
