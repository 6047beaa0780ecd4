// Stops code that does not stop by itself, such as a handler that loops. V8 unwinds the stack without running `catch`
// or `finally`, so whatever the job was changing must not be used again.

import { createContext, Script } from 'node:vm';
import { abandonModel } from '../model/outside-world.js';
import { endLoans } from '../model/values/places.js';

export const CUT_OFF = Symbol('cut off');

/** The longest timeout that Node takes. */
const LONGEST_MILLISECONDS = 2 ** 32 - 1;

interface Runner {
  script: Script;
  context: { job?: () => unknown };
}

let runner: Runner | undefined;

/** Each call starts a native thread, which takes about a tenth of a millisecond. */
export function runAtMost<Result>(milliseconds: number, job: () => Result): Result | typeof CUT_OFF {
  if (milliseconds > LONGEST_MILLISECONDS) return job();
  // The script's name keeps its frame from being taken for the model's.
  runner ??= { script: new Script('job()', { filename: 'node:crashpoint' }), context: createContext({}) };
  const { script, context } = runner;
  context.job = job;
  try {
    return script.runInContext(context, { timeout: Math.ceil(milliseconds), displayErrors: false }) as Result;
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException | undefined)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw thrown;
    // The program goes on, and may check other models. So all state that spans a call into a model is put back here.
    abandonModel();
    endLoans();
    return CUT_OFF;
  } finally {
    context.job = undefined;
  }
}
