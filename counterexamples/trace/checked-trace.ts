import { InputError } from '../../support/input-error.js';
import { isKeyed, kindOf } from '../../support/kind-of.js';
import { parseTrace } from './parse-trace.js';
import type { Trace } from './trace.js';

/** A copy of a trace that a program handed in, held to the same rules as one from a file. */
export function checkedTrace(given: unknown): Trace {
  const refuse = (what: string, fix: string): InputError => new InputError(`Expected a trace, but got ${what}. ${fix}`);
  if (typeof given === 'string')
    throw refuse('a string', "Open the text of a saved trace with parseTrace(text), from 'crashpoint/report'.");
  if (!isKeyed(given))
    throw refuse(kindOf(given), 'A result has a "counterexample" only if some run breaks a property.');
  if ('verdict' in given) throw refuse('a result', 'Give its "counterexample".');
  let text: string;
  try {
    text = JSON.stringify(given);
  } catch {
    throw refuse('an object that is not JSON', 'Give the "counterexample" of a result, as it is.');
  }
  return parseTrace(text, 'The trace');
}
