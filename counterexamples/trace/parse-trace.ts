import { InputError } from '../../support/input-error.js';
import { syntaxFault } from '../../support/json-syntax.js';
import { Damage } from './parse/damage.js';
import { checkReferences } from './parse/references.js';
import { checkFields } from './parse/fields.js';
import { printable } from '../../support/printable.js';
import { type Trace, TRACE_SCHEMA } from './trace.js';

const REMEDY = 'Restore the file, or save it again with `crashpoint check MODEL --trace FILE`.';

/** Reads a saved trace, called `name` in errors. Whatever it returns can be drawn. */
export function parseTrace(text: string, name: string): Trace {
  const refuse = (problem: string): InputError => new InputError(printable(`${name} ${problem}`));
  const source = text.replace(/^\ufeff/, '');
  if (source.trim() === '') throw refuse(`is empty. ${REMEDY}`);
  let json: unknown;
  try {
    json = JSON.parse(source);
  } catch (error) {
    const { line, cause } = syntaxFault(source, error);
    throw refuse(`is not JSON at line ${line}: ${cause}. ${REMEDY}`);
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
