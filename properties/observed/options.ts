import { satisfying } from '../../support/shape.js';
import type { Value } from './observation.js';

/** What each key holds at first. The default is 0. */
export type Initial = Value | ((key: string) => Value);

export function initialOf(initial: Initial = 0): (key: string) => Value {
  return typeof initial === 'function' ? initial : () => initial;
}

export const INITIAL = satisfying(
  'a string, a number, a boolean, null, or a function from a key to one of those',
  (given) => given === null || ['string', 'number', 'boolean', 'function'].includes(typeof given),
);
