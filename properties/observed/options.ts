import { checkKind, satisfying } from '../../support/shape.js';
import type { Value } from './observation.js';
import { isValue, VALUE } from './observation-problem.js';

/** What each key holds at first. The default is 0. */
export type Initial = Value | ((key: string) => Value);

export const INITIAL = satisfying(
  'a string, a finite number, a boolean, null, or a function from a key to one of those',
  (given) => isValue(given) || typeof given === 'function',
);

export function initialOf(initial: Initial = 0): (key: string) => Value {
  if (typeof initial !== 'function') return () => initial;
  return (key) => {
    const value = initial(key);
    if (!isValue(value)) checkKind(`what "initial" returns for "${key}"`, value, VALUE);
    return value;
  };
}

export function checkedLockOf(lockOf: (key: string) => string | undefined): typeof lockOf {
  return (key) => {
    const lock = lockOf(key);
    if (lock !== undefined && typeof lock !== 'string') checkKind(`what "lockOf" returns for "${key}"`, lock, 'string');
    return lock;
  };
}
