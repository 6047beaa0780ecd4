// Checks each field of a saved trace by itself.

import * as z from 'zod';
import { type Json, tagOf } from '../../../support/json-value.js';
import { type Trace, TRACE_SCHEMA } from '../trace.js';
import { Damage, type FieldPath } from './damage.js';

/** Far below the depth at which the renderers' recursion would overflow the stack. */
const DEEPEST = 400;

const text = z.string();
const index = z.int().nonnegative();
const value = z.custom<Json>((json) => json !== undefined);
const eventRef = z.strictObject({ step: index, event: index });

/** `z.record` passes over a key called `__proto__`, which would leave its value unchecked. */
function recordOf<T>(item: z.ZodType<T>, expected: string): z.ZodType<Record<string, T>> {
  return z.custom<Record<string, T>>().superRefine((record: unknown, context) => {
    if (typeof record !== 'object' || record === null || Array.isArray(record))
      return context.addIssue('expected an object');
    for (const [key, entry] of Object.entries(record))
      if (!item.safeParse(entry).success) context.addIssue({ code: 'custom', path: [key], message: expected });
  });
}

const settings = recordOf(z.union([text, z.number(), z.boolean()]), 'expected a string, a number or a boolean');
const delivery = { node: text, message: index, from: text, label: text };

const event = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('send'), node: text, message: index, to: text, label: text, body: value }),
  z.strictObject({ kind: z.literal('receive'), ...delivery }),
  z.strictObject({ kind: z.literal('lose'), ...delivery }),
  z.strictObject({ kind: z.literal('copy'), ...delivery, original: index, body: value }),
  z.strictObject({ kind: z.literal('store'), node: text, key: text, value, durable: z.boolean() }),
  z.strictObject({ kind: z.literal('sync'), node: text }),
  z.strictObject({ kind: z.literal('cell'), node: text, key: text, value }),
  z.strictObject({ kind: z.literal('crash'), node: text }),
  z.strictObject({ kind: z.literal('restart'), node: text }),
  z.strictObject({ kind: z.literal('notice'), node: text, about: text }),
  z.strictObject({ kind: z.literal('observe'), node: text, type: text, text }),
  z.strictObject({ kind: z.literal('checkpoint'), node: text, text }),
  z.strictObject({ kind: z.literal('rollback'), node: text, text, to: eventRef.nullable() }),
]);

const change = z.strictObject({
  path: z.array(z.union([text, index], 'expected a key or an index')),
  value: value.optional(),
});

const traceSchema: z.ZodType<Trace> = z.strictObject({
  schema: z.literal(TRACE_SCHEMA),
  setup: z.strictObject({
    model: text,
    source: text.optional(),
    variant: text,
    params: settings,
    faults: recordOf(z.number().nonnegative(), 'expected a number, 0 or more'),
    placement: settings,
    program: text.optional(),
  }),
  property: text,
  reason: text,
  minimality: z.enum(['shortest', 'locally-minimal']),
  nodes: z.array(text),
  initial: value,
  steps: z.array(
    z.strictObject({ action: text, node: text.optional(), events: z.array(event), changes: z.array(change) }),
  ),
  loop: index.optional(),
  culprits: z.array(eventRef),
  chain: z.array(z.strictObject({ from: eventRef, to: eventRef, why: text })),
  line: z.array(z.strictObject({ node: text, at: eventRef.nullable() })).optional(),
});

export function checkShape(json: unknown): Trace {
  const result = traceSchema.safeParse(json, { reportInput: true });
  if (!result.success) {
    const { issues } = result.error;
    // A mistyped key is also a missing one, and the first tells more.
    const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
    const problem = issue.message.replace(/^Invalid (input|option): /, '').replace(/^./, (c) => c.toLowerCase());
    throw new Damage(issue.path as FieldPath, issue.input === undefined ? 'this field is missing' : problem);
  }
  // The copy that zod makes has its keys in another order, which would show if the trace were saved again.
  const trace = json as Trace;
  checkValue(trace.initial, ['initial'], 0);
  trace.steps.forEach(({ events, changes }, step) => {
    events.forEach((event, at) => {
      if ('body' in event) checkValue(event.body, ['steps', step, 'events', at, 'body'], 0);
      if ('value' in event) checkValue(event.value, ['steps', step, 'events', at, 'value'], 0);
    });
    // A value lands at the end of its path, so that a run of changes could deepen the state without bound.
    changes.forEach(({ path, value }, at) =>
      checkValue(value ?? null, ['steps', step, 'changes', at, 'value'], path.length),
    );
  });
  return trace;
}

const TAGS = new Map<string, z.ZodType>([
  ['#set', z.array(value)],
  ['#map', z.array(z.tuple([value, value]))],
  ['#bigint', text.regex(/^-?\d+$/)],
  ['#number', z.enum(['NaN', 'Infinity', '-Infinity'])],
  ['#undefined', z.literal(true)],
]);

function checkValue(json: Json, path: FieldPath, depth: number): void {
  if (depth > DEEPEST) throw new Damage(path, `values nest more than ${DEEPEST} deep`);
  if (typeof json === 'number' && !Number.isFinite(json)) throw new Damage(path, 'the number is too large');
  if (json === null || typeof json !== 'object') return;
  if (Array.isArray(json)) return json.forEach((item, at) => checkValue(item, [...path, at], depth + 1));
  const tag = tagOf(json);
  if (tag !== undefined) {
    const body = TAGS.get(tag);
    if (!body) throw new Damage(path, `"${tag}" is not one of the tags ${[...TAGS.keys()].join(', ')}`);
    if (Object.keys(json).length > 1 || !body.safeParse(json[tag]).success)
      throw new Damage(path, `this is not a well-formed ${tag}`);
  }
  for (const [key, item] of Object.entries(json)) checkValue(item, [...path, key], depth + 1);
}
