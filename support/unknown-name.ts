import { distance } from 'fastest-levenshtein';
import { InputError } from './input-error.js';

/** With a likely name to offer, a longer list only hides it. */
const MOST_BESIDE_A_GUESS = 12;
const MOST_LISTED = 60;

/** The error for a name that is not among the valid ones. It offers a near miss, and lists the names. */
export function unknownName(what: string, given: string, valid: readonly string[]): InputError {
  const opening = `Unknown ${what} "${given}".`;
  if (valid.length === 0) return new InputError(`${opening} There are none to choose from.`);
  const rest = valid.length > MOST_LISTED ? `, and ${valid.length - MOST_LISTED} more` : '';
  const choices = ` Choose from: ${valid.slice(0, MOST_LISTED).join(', ')}${rest}.`;
  const guess = nearMiss(given, valid);
  if (guess === undefined) return new InputError(opening + choices);
  const listed = valid.length > 1 && valid.length <= MOST_BESIDE_A_GUESS;
  return new InputError(`${opening} Did you mean "${guess}"?${listed ? choices : ''}`);
}

/** The valid name that `given` is most likely a slip for: a few letters off, two swapped, or cut short. */
export function nearMiss(given: string, valid: readonly string[]): string | undefined {
  const typed = given.toLowerCase();
  let best: { name: string; edits: number } | undefined;
  for (const name of valid) {
    const meant = name.toLowerCase();
    const edits = distance(typed, meant);
    const [shorter, longer] = typed.length < meant.length ? [typed, meant] : [meant, typed];
    const isNear =
      edits <= (longer.length > 1 ? Math.max(1, longer.length / 4) : 0) ||
      (edits === 2 && letters(typed) === letters(meant)) ||
      (shorter.length >= Math.max(2, longer.length / 2) && longer.startsWith(shorter));
    if (isNear && (!best || edits < best.edits)) best = { name, edits };
  }
  return best?.name;
}

function letters(word: string): string {
  return [...word].sort().join('');
}
