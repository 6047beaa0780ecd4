// How the search of one scenario ends.

import { LimitReached, ModelError } from '../model/errors.js';
import { Exhausted } from './limits.js';

/** A run, as decoded states. */
export interface Path {
  states: unknown[][];
  /** By step, the fairness classes that it must have, where that matters. */
  fairness?: (string | undefined)[];
  loop?: number;
}

export type Outcome =
  | { status: 'holds' }
  /** With no property, a step from the last state breaks an assertion. */
  | { status: 'violated'; property?: string; path: Path }
  | { status: 'incomplete'; reason: string; isExhausted: boolean }
  | { status: 'error'; error: ModelError; path: Path };

/** What it means that a search threw. Throws again what is neither the model's fault nor a limit. */
export function outcomeOf(thrown: unknown, path: () => Path): Outcome {
  if (thrown instanceof ModelError) return { status: 'error', error: thrown, path: path() };
  if (thrown instanceof LimitReached)
    return { status: 'incomplete', reason: thrown.message, isExhausted: thrown instanceof Exhausted };
  if (thrown instanceof RangeError && /allocation failed/.test(thrown.message))
    return { status: 'incomplete', reason: 'the machine ran out of memory', isExhausted: true };
  throw thrown;
}
