// A model is code that runs in our process. However it upsets that, the exit code must not pass for a verdict.

import { ModelError } from '../checker/model/errors.js';
import { userFrame } from '../checker/model/frames.js';
import { reportError } from './report-error.js';

const json = process.argv.includes('--json');
let settled = false;

/** Ends the process at once, with the report of this error. */
export function abort(thrown: unknown): never {
  process.exitCode = settled ? process.exitCode : reportError(thrown, json);
  settled = true;
  process.exit();
}

function modelError(message: string, thrown: unknown): ModelError {
  return Object.assign(new ModelError(message), { location: userFrame(thrown) });
}

/** Runs the command, and exits with the code that it returns once the output is written. */
export async function runToExit(command: () => Promise<number>): Promise<void> {
  process.on('uncaughtException', (thrown) => {
    const message = `The model threw ${String(thrown)}, outside any step. Remove its timers and promises.`;
    abort(userFrame(thrown) === undefined ? thrown : modelError(message, thrown));
  });
  process.on('exit', () => {
    if (settled) return;
    const message = 'The process ended with no verdict. A model must not call process.exit, or wait for ever.';
    process.exitCode = reportError(modelError(message, new Error()), json);
  });
  process.exitCode = await command().catch((thrown: unknown) => reportError(thrown, json));
  settled = true;
  // A timer that the model left running must not keep the process alive.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit();
}
