import { InputError } from '../../support/input-error.js';
import { Damage } from './parse/damage.js';
import { checkReferences } from './parse/references.js';
import { checkFields } from './parse/fields.js';
import { printable } from '../../support/printable.js';
import { type Trace, TRACE_SCHEMA } from './trace.js';

const REMEDY = 'Restore the file, or save it again with `crashpoint check MODEL --trace FILE`.';

/** Reads a saved trace, called `name` in errors. Whatever it returns can be drawn. */
export function parseTrace(text: string, name: string): Trace {
  const refuse = (problem: string): InputError => new InputError(printable(`${name} ${problem}`));
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw refuse(`${text.trim() === '' ? 'is empty' : `is not JSON${syntaxFault(error, text)}`}. ${REMEDY}`);
  }
  if (typeof json !== 'object' || json === null || !('schema' in json) || 'verdict' in json)
    throw refuse('is not a trace. Save one with `crashpoint check MODEL --trace FILE`.');
  if (typeof json.schema === 'number' && json.schema > TRACE_SCHEMA)
    throw refuse(`has schema ${json.schema}, but this crashpoint reads schema ${TRACE_SCHEMA}. Upgrade crashpoint.`);
  try {
    const trace = checkFields(json);
    checkReferences(trace);
    return trace;
  } catch (error) {
    if (error instanceof Damage) throw refuse(`is damaged at ${error.place}: ${error.message}. ${REMEDY}`);
    throw error;
  }
}

function syntaxFault(error: unknown, text: string): string {
  const message = error instanceof Error ? error.message : String(error);
  const [, cause, position] = /^(.*?)(?: in JSON)? at position (\d+)/s.exec(message) ?? [];
  if (cause === undefined) return `: ${message}`;
  return ` at line ${text.slice(0, Number(position)).split('\n').length}: ${cause}`;
}
