import { closest } from 'fastest-levenshtein';
import { InputError } from './input-error.js';

const MOST_LISTED = 12;

/** The error for a name that is not among the valid ones. It offers the nearest. */
export function unknownName(what: string, given: string, valid: readonly string[]): InputError {
  const opening = `Unknown ${what} "${given}".`;
  if (valid.length === 0) return new InputError(`${opening} There are none to choose from.`);
  const choices = valid.length > 1 && valid.length <= MOST_LISTED ? ` Choose from: ${valid.join(', ')}.` : '';
  return new InputError(`${opening} Did you mean "${closest(given, valid)}"?${choices}`);
}
