import test from 'ava';
import fc from 'fast-check';
import { diff, encode, isRecord, show, tagOf } from '../../support/json-value.js';
import { applyChange, showPath, snapshotsOf, valueAt } from '../../counterexamples/trace/snapshots.js';
import { InputError } from '../../support/input-error.js';

const key = fc.constantFrom('a', 'b', '0', '#set', '##', '__proto__', 'constructor');
const modelValue = fc.anything({ key, withSet: true, withMap: true, withBigInt: true, maxDepth: 3, maxKeys: 3 });
const saved = (value) => JSON.parse(JSON.stringify(value));

test('what JSON lacks is tagged, and a key that looks like a tag is not one', (t) => {
  t.deepEqual(encode([new Set([1]), new Map([['k', 2n]]), NaN, undefined, null]), [
    { '#set': [1] },
    { '#map': [['k', { '#bigint': '2' }]] },
    { '#number': 'NaN' },
    { '#undefined': true },
    null,
  ]);
  t.is(tagOf(encode(new Set())), '#set');
  t.deepEqual(encode({ '#set': [] }), { '##set': [] });
  t.true(isRecord(encode({ '#set': [] })));
});

test('values are shown much as they would be typed', (t) => {
  const value = {
    id: 'P1',
    text: 'two words',
    fake: 'true',
    7: [1n, -Infinity],
    '#x': new Map([[1, new Set([null])]]),
  };
  t.is(show(encode(value)), '{7: [1n, -Infinity], id: P1, text: "two words", fake: "true", "#x": Map{1 => Set{null}}}');
});

test('saved changes turn any value into any other, and leave the first as it was', (t) => {
  fc.assert(
    fc.property(modelValue, modelValue, (one, other) => {
      const [before, after] = [one, other].map((value) => saved(encode(value)));
      const untouched = JSON.stringify(before);
      const steps = [{ action: '', events: [], changes: saved(diff(before, after)) }];
      const reached = snapshotsOf({ initial: before, steps })[1];
      t.deepEqual(reached, after);
      t.is(JSON.stringify(before), untouched);
      t.deepEqual(diff(after, saved(after)), []);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a change is as small as the difference', (t) => {
  t.deepEqual(diff({ log: [1], gone: 0, same: {} }, { log: [1, 2], same: {} }), [
    { path: ['gone'] },
    { path: ['log', 1], value: 2 },
  ]);
});

test('a path never leads into a prototype', (t) => {
  for (const path of [
    ['__proto__', 'polluted'],
    ['constructor', 'prototype', 'polluted'],
  ])
    t.throws(() => applyChange({}, { path, value: true }), { instanceOf: InputError, message: /does not exist/ });
  const changed = applyChange({}, { path: ['__proto__'], value: { polluted: true } });
  t.is(JSON.stringify(changed), '{"__proto__":{"polluted":true}}');
  t.false('polluted' in changed);
  t.is(valueAt({}, ['constructor']), undefined);
});

test('paths read as they would in code', (t) => {
  t.deepEqual([[], ['log', 2, 'term'], ['links', 'P1 → P2']].map(showPath), [
    'state',
    'log[2].term',
    'links["P1 → P2"]',
  ]);
});
