// A scenario that holds, as JSON: for saved progress, and for a worker's answer.

import { z } from 'zod';
import type { Held } from '../../search/sweep.js';

const count = z.number().int().nonnegative();
const names = z.array(z.string()).transform((list) => new Set(list));

export const HELD: z.ZodType<Held> = z.object({
  index: count,
  tally: z.object({
    states: count,
    transitions: count,
    reduced: z.boolean(),
    missOdds: z.number().nonnegative(),
    notes: z.array(z.string()),
  }),
  coverage: z.object({
    covered: names,
    offered: names,
    reached: names,
    costs: z.array(z.tuple([z.string(), count])).transform((pairs) => new Map(pairs)),
  }),
});

export function heldJson({ index, tally, coverage: { covered, offered, reached, costs } }: Held): object {
  return {
    index,
    tally,
    coverage: { covered: [...covered], offered: [...offered], reached: [...reached], costs: [...costs] },
  };
}

/** Undefined unless the text is JSON of that shape. */
export function parsed<Value>(shape: z.ZodType<Value>, text: string): Value | undefined {
  try {
    return shape.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
