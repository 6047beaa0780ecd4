// A scenario that holds, as JSON: for saved progress, and for a worker's answer.

import * as v from 'valibot';
import { KINDS } from '../../../support/shape.js';
import { COVERED_NAMES } from '../../search/coverage.js';
import type { Held } from '../../search/sweep.js';

const count = KINDS.index;
const names = v.pipe(
  v.array(v.string()),
  v.transform((list) => new Set(list)),
);

export const HELD: v.GenericSchema<unknown, Held> = v.object({
  index: count,
  tally: v.object({
    states: count,
    visited: count,
    transitions: count,
    reduced: v.boolean(),
    missOdds: KINDS.number,
    notes: v.array(v.string()),
  }),
  coverage: v.object({
    covered: names,
    offered: names,
    reached: names,
    asked: names,
    oracles: names,
    costs: v.pipe(
      v.array(v.strictTuple([v.string(), count])),
      v.transform((pairs) => new Map(pairs)),
    ),
  }),
});

export function heldJson({ index, tally, coverage }: Held): object {
  const lists = COVERED_NAMES.map((part) => [part, [...coverage[part]]]);
  return { index, tally, coverage: { ...Object.fromEntries(lists), costs: [...coverage.costs] } };
}

/** Undefined unless the text is JSON of that shape. */
export function parsed<Value>(shape: v.GenericSchema<unknown, Value>, text: string): Value | undefined {
  try {
    return v.parse(shape, JSON.parse(text));
  } catch {
    return undefined;
  }
}
