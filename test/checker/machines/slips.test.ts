// Each slip is made once, deep in a search, by whichever thread gets there.

import test from 'ava';
import { check, copy } from '../../../checker/index.js';
import { checkWithHelpers } from '../../support/team-helpers.js';

/** A grid of 324 states, so that its far corner is past the calls that are all repeated. */
const grid = (atCorner, more = {}) => ({
  name: 'grid',
  initial: [{ at: [0, 0], seen: new Set([1]), note: { a: 1 } }],
  next(s) {
    const axes = [0, 1].filter((axis) => s.at[axis] < 17);
    if (axes.length === 0) return [{ action: 'stay', state: atCorner(s) }];
    return axes.map((axis) => ({ action: `move ${axis}`, state: { ...s, at: s.at.with(axis, s.at[axis] + 1) } }));
  },
  ...more,
});

const SLIPS = [
  [(s) => ({ ...s, at: Object.assign([...s.at], { name: 1 }) }), /state\.at is an array with the named key "name"/],
  [(s) => ({ ...s, seen: Object.assign(new Set(s.seen), { x: 1 }) }), /state\.seen is a Set with the property "x"/],
  [(s) => ({ ...s, [Symbol()]: 1 }), /state has a symbol as a key/],
  [(s) => Object.defineProperty({ ...s }, 'x', { value: 1 }), /state hides its key "x"/],
  [
    (s) => ({
      ...s,
      note: {
        get a() {
          return 2;
        },
      },
    }),
    /state\.note has the getter "a"/,
  ],
  [(s) => ({ ...s, note: Object.create(s.note) }), /state\.note is an instance of/],
  [(s) => ({ ...s, note: s.seen.keys() }), /state\.note is an instance of/],
  [(s) => ({ ...s, seen: new Set([() => 1]) }), /state\.seen\[0\] is a function/],
  [(s) => ((cycle) => Object.assign(cycle, { cycle }))({ ...s }), /state\.cycle closes a cycle/],
  [(s) => s.seen.add(2), /mutates its input/],
  [(s) => s.at.push(2), /mutates its input/],
  [() => Math.random(), /Math\.random\(\) is not part of the state/],
];

test('what is not plain data, or writes to its input, is an error with the run that leads there', async (t) => {
  for (const [seed, [slip, message]] of SLIPS.entries()) {
    const { trace } = await t.throwsAsync(checkWithHelpers(grid(slip), grid(slip), seed), { message });
    t.is(trace.steps.length, 34);
  }
});

test('calls are repeated, to find what is impure and what writes in sloppy mode', async (t) => {
  let calls = 0;
  const late = grid(copy);
  const flag = {
    ...late,
    next: (s) => (s.at[0] === 17 && calls++, late.next(s).slice(calls > 0 && s.at[0] === 0 ? 1 : 0)),
  };
  await t.throwsAsync(check(flag), { message: /The step "move 0" gives different results/ });
  const write = new Function('s', 'if (s.at[0] === 9) s.note.a = 2');
  await t.throwsAsync(check({ ...late, next: (s) => (write(s), late.next(s)) }), { message: /mutates its input/ });
});

test('a goal may throw in a state that no trigger leads to, and in no other', async (t) => {
  const goal = (s) => (s.at[0] < 5 ? s.missing.part : s.at[0] === 17);
  const from = (row) =>
    grid(copy, { leadsTo: { ends: [(s) => s.at[0] === row, goal] }, fairness: [{ steps: () => true }] });
  t.like(await check(from(5)), { verdict: 'holds', states: 324 });
  const { trace } = await t.throwsAsync(check(from(4)), { message: /"ends" threw TypeError/ });
  t.is(trace.steps.length, 4);
});

test('an object that a machine has kept from another search is read as any other', async (t) => {
  let kept;
  await check(grid((s) => (Object.isFrozen(s) ? (kept = s) : s)));
  const next = (s) => [{ action: 'swap', state: s === 'start' ? kept : structuredClone(kept) }];
  t.like(await check({ name: 'keeper', initial: ['start'], next }), { verdict: 'holds', states: 2 });
});

test('a state that nests without end stops the search', async (t) => {
  const next = (s) => [{ action: 'wrap', state: [s] }];
  t.like(await check({ name: 'onion', initial: [[]], next }), { verdict: 'incomplete' });
});
