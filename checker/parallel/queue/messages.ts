// What passes through Redis. A job names a model and its hash, and carries no code.

import * as v from 'valibot';
import { FAULT_KINDS } from '../../model/model.js';
import { KINDS, recordOf } from '../../../support/shape.js';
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

export function jobId(run: string, index: number): string {
  return `${run}-${index}`;
}

export function runOfJob(id: string): string {
  return id.replace(/-\d+$/, '');
}

const count = KINDS.index;
const scalars = recordOf(KINDS.scalar);

export const ADDRESS = v.object({ run: v.pipe(v.string(), v.uuid()), index: count });

export const JOB = v.object({
  ...ADDRESS.entries,
  schema: v.literal(1),
  /** A path from the checkout's root, or within the catalogue. */
  source: v.string(),
  hash: v.string(),
  setup: v.object({
    variant: v.string(),
    params: scalars,
    faults: v.strictObject(v.entriesFromList(FAULT_KINDS, count)),
    properties: v.optional(v.pipe(v.array(v.string()), v.readonly())),
    program: v.optional(v.string()),
  }),
  method: v.object({ reduction: v.boolean(), fingerprints: v.optional(v.boolean()) }),
  scenario: v.object({ placement: scalars, program: v.optional(v.string()) }),
});
export type Job = v.InferOutput<typeof JOB>;

export const ANSWER = v.union([
  v.object({ kind: v.literal('held'), held: HELD }),
  v.object({ kind: v.literal('violated'), index: count }),
  /** With a reason, if that lies with the worker. */
  v.object({ kind: v.literal('unfinished'), index: count, why: v.optional(v.string()) }),
  /** No answer yet: the worker is still at this `file:line` of the model. */
  v.object({ kind: v.literal('stalled'), place: v.string() }),
  v.object({ kind: v.literal('refused'), why: v.string() }),
]);
export type Answer = v.InferOutput<typeof ANSWER>;
