// What a handler returns is ignored, so a next state that is returned is a slip. But an arrow function returns whatever
// its last expression was, such as the record that it has just assigned or taken from a queue, and that is none.

import { InputError } from '../../../support/input-error.js';
import { refuseUnfinished } from '../slips.js';
import { sameData } from '../values/collections.js';
import { isReadOnly } from '../values/places.js';

/** `before` and `after` are the node's states around the handler. */
export function refuseResult(result: unknown, before: unknown, after: unknown): void {
  if (!isObject(result)) return;
  refuseUnfinished(result);
  const isState = keysOf(after) !== '' && keysOf(result) === keysOf(after);
  if (!isState && !Object.hasOwn(result, 'state')) return;
  if (isReadOnly(result) || contains(after, result) || (contains(before, result) && !sameData(before, result))) return;
  throw new InputError('what a handler returns is ignored. Change node.state instead.');
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function keysOf(value: unknown): string {
  return isObject(value) && !Array.isArray(value) ? Object.keys(value).sort().join() : '';
}

function contains(whole: unknown, part: object): boolean {
  if (!isObject(whole)) return false;
  const parts = Symbol.iterator in whole ? [...(whole as Iterable<unknown>)] : Object.values(whole);
  return sameData(whole, part) || parts.some((inner) => contains(inner, part));
}
