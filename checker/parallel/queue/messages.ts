// What passes through Redis. A job names a model and its hash, and carries no code.

import { isAbsolute, relative } from 'node:path';
import { z } from 'zod';
import { FAULT_KINDS } from '../../model/model.js';
import { InputError } from '../../../support/input-error.js';
import { HELD } from '../progress/held-json.js';

export const QUEUE = 'crashpoint';
/** A run's keys live this long after its coordinator last renewed them. */
export const RUN_SECONDS = 30;

/** Holds the last scenario that the run still needs. Once it is gone, so is the coordinator. */
export function neededKey(run: string): string {
  return `crashpoint:${run}:needed`;
}

export function answersKey(run: string): string {
  return `crashpoint:${run}:answers`;
}

const count = z.number().int().nonnegative();
const scalars = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));

export const ADDRESS = z.object({ run: z.uuid(), index: count });

export const JOB = ADDRESS.extend({
  schema: z.literal(1),
  /** A catalogue id, or a path from the checkout's root. */
  source: z.string(),
  hash: z.string(),
  setup: z.object({
    variant: z.string(),
    params: scalars,
    faults: z.record(z.enum(FAULT_KINDS), count),
    properties: z.array(z.string()).readonly().optional(),
    program: z.string().optional(),
  }),
  method: z.object({ reduction: z.boolean(), fingerprints: z.boolean().optional() }),
  scenario: z.object({ placement: scalars, program: z.string().optional() }),
});
export type Job = z.infer<typeof JOB>;

export const ANSWER = z.union([
  z.object({ kind: z.literal('held'), held: HELD }),
  z.object({ kind: z.enum(['violated', 'unfinished']), index: count }),
  z.object({ kind: z.literal('refused'), why: z.string() }),
]);
export type Answer = z.infer<typeof ANSWER>;

/** A model's path as it is in every checkout. */
export function pathInCheckout(source: string): string {
  const path = relative('.', source).replaceAll('\\', '/');
  if (path.startsWith('../') || isAbsolute(path))
    throw new InputError(
      `${source} lies outside the working folder. Run the coordinator and the workers from the checkout's root.`,
    );
  return `./${path}`;
}
