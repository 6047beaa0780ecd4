// Checks each field of a saved trace by itself.

import * as v from 'valibot';
import { type Json, tagOf } from '../../../support/json-value.js';
import { KINDS, listOf, misfitOf, objectOf, recordOf, strictly } from '../../../support/shape.js';
import { type Trace, TRACE_SCHEMA } from '../trace.js';
import { Damage, type FieldPath } from './damage.js';

/** Far below the depth at which the renderers' recursion would overflow the stack. */
const DEEPEST = 400;

const { string: text, index, any: value } = KINDS;
const eventRef = objectOf({ step: index, event: index });
const settings = recordOf('scalar');
const delivery = { node: text, message: index, from: text, label: text };

const event = v.variant(
  'kind',
  [
    strictly({ kind: v.literal('send'), node: text, message: index, to: text, label: text, body: value }),
    strictly({ kind: v.literal('receive'), ...delivery }),
    strictly({ kind: v.literal('lose'), ...delivery }),
    strictly({ kind: v.literal('copy'), ...delivery, original: index, body: value }),
    strictly({ kind: v.literal('store'), node: text, key: text, value, durable: KINDS.boolean }),
    strictly({ kind: v.literal('sync'), node: text, keys: v.optional(v.array(text)) }),
    strictly({ kind: v.literal('cell'), node: text, key: text, value }),
    strictly({ kind: v.literal('crash'), node: text }),
    strictly({ kind: v.literal('restart'), node: text }),
    strictly({ kind: v.literal('notice'), node: text, about: text }),
    strictly({ kind: v.literal('observe'), node: text, type: text, text }),
    strictly({ kind: v.literal('checkpoint'), node: text, text }),
    strictly({ kind: v.literal('rollback'), node: text, text, to: v.nullable(eventRef) }),
  ],
  'an object',
);

const change = objectOf({
  path: listOf('string|index'),
  value: v.optional(value),
});

const TRACE = objectOf({
  schema: v.literal(TRACE_SCHEMA),
  setup: objectOf({
    model: text,
    source: v.optional(text),
    variant: text,
    params: settings,
    faults: recordOf('number'),
    placement: settings,
    program: v.optional(text),
  }),
  property: text,
  reason: text,
  minimality: v.picklist(['shortest', 'locally-minimal', 'unfinished']),
  nodes: listOf(text),
  initial: value,
  steps: listOf(objectOf({ action: text, node: v.optional(text), events: listOf(event), changes: listOf(change) })),
  loop: v.optional(index),
  culprits: listOf(eventRef),
  chain: listOf(objectOf({ from: eventRef, to: eventRef, why: text })),
  line: v.optional(listOf(objectOf({ node: text, at: v.nullable(eventRef) }))),
});

export function checkFields(json: unknown): Trace {
  const misfit = misfitOf('the trace', json, TRACE);
  if (misfit) throw new Damage(misfit.path, misfit.message.slice(0, -1));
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

const TAGS = new Map<string, v.GenericSchema>([
  ['#set', listOf(value)],
  ['#map', listOf(v.strictTuple([value, value]))],
  ['#bigint', v.pipe(text, v.regex(/^-?\d+$/))],
  ['#number', v.picklist(['NaN', 'Infinity', '-Infinity'])],
  ['#undefined', v.boolean()],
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
    if (Object.keys(json).length > 1 || !v.is(body, json[tag]))
      throw new Damage(path, `this is not a well-formed ${tag}`);
  }
  for (const [key, item] of Object.entries(json)) checkValue(item, [...path, key], depth + 1);
}
