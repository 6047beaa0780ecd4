// Checks the shape of what an author wrote. A mistyped key must be an error: ignored, it could drop a property.

import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/unknown-name.js';
import { kindOf } from './errors.js';

type Kind = 'any' | 'string' | 'number' | 'count' | 'boolean' | 'function' | 'record' | 'array';
/** The kinds that a member may have, joined by `|`, with `!` in front if it is required; or its allowed values. */
export type Shape = Record<string, string | readonly string[]>;

const TESTS: Record<Kind, (value: unknown) => boolean> = {
  any: () => true,
  string: (value) => typeof value === 'string',
  number: (value) => typeof value === 'number' && value >= 0,
  count: (value) => value === Infinity || (Number.isInteger(value) && (value as number) >= 0),
  boolean: (value) => typeof value === 'boolean',
  function: (value) => typeof value === 'function',
  record: (value) =>
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Promise),
  array: Array.isArray,
};

const WORDS: Partial<Record<Kind, string>> = { count: 'a whole number from 0', record: 'an object', array: 'an array' };

export function checkKind(what: string, value: unknown, kinds: string): void {
  const allowed = kinds.split('|') as Kind[];
  if (allowed.some((kind) => TESTS[kind](value))) return;
  const found = typeof value === 'number' ? String(value) : kindOf(value);
  throw new InputError(
    `${what} must be ${allowed.map((kind) => WORDS[kind] ?? `a ${kind}`).join(' or ')}, but it is ${found}.`,
  );
}

export function checkShape(what: string, value: unknown, shape: Shape): void {
  checkKind(what.charAt(0).toUpperCase() + what.slice(1), value, 'record');
  const record = value as Record<string, unknown>;
  for (const key of Object.keys(record)) {
    if (!Object.hasOwn(shape, key)) throw unknownName(`key in ${what}:`, key, Object.keys(shape));
  }
  for (const [key, rule] of Object.entries(shape)) {
    const member = record[key];
    if (member === undefined) {
      if (typeof rule === 'string' && rule.startsWith('!')) throw new InputError(`Add "${key}" to ${what}.`);
    } else if (typeof rule === 'string') checkKind(`"${key}" in ${what}`, member, rule.replace('!', ''));
    else if (!rule.includes(member as string)) throw unknownName(`"${key}" in ${what}:`, String(member), rule);
  }
}
