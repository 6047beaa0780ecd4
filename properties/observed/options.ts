import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/unknown-name.js';
import type { Value } from './observation.js';

/** What each key holds at first. The default is 0. */
export type Initial = Value | ((key: string) => Value);

export function initialOf(initial: Initial = 0): (key: string) => Value {
  return typeof initial === 'function' ? initial : () => initial;
}

/** An option's choices, or a description and a test of what it may be. */
type Rule = readonly unknown[] | { expected: string; accepts(given: unknown): boolean };

export const FLAG: Rule = [true, false];
export const COUNT: Rule = {
  expected: 'a whole number from 0',
  accepts: (given) => Number.isInteger(given) && (given as number) >= 0,
};
export const INITIAL: Rule = {
  expected: 'a string, a number, a boolean, null, or a function from a key to one of those',
  accepts: (given) => given === null || ['string', 'number', 'boolean', 'function'].includes(typeof given),
};

/** A misspelt option must not leave a property weaker than its author meant. */
export function checkOptions<T extends object>(factory: string, options: T, rules: Record<keyof T, Rule>): void {
  if (typeof options !== 'object' || options === null) throw new InputError(`${factory} takes an object of options.`);
  for (const [name, given] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) throw unknownName(`${factory} option`, name, Object.keys(rules));
    const rule = rules[name as keyof T];
    if (given === undefined || ('accepts' in rule ? rule.accepts(given) : rule.includes(given))) continue;
    const expected = 'accepts' in rule ? rule.expected : rule.map((choice) => JSON.stringify(choice)).join(' or ');
    throw new InputError(`The option "${name}" of ${factory} must be ${expected}.`);
  }
}
