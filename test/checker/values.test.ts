import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import { copy } from '../../checker/model/values/data.js';
import { Interner } from '../../checker/model/values/interner.js';

// Few atoms, so that equal values are common.
const atom = fc.constantFrom(0, 1, 1.5, NaN, 1n, '1', 'a', '', true, null, undefined);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    atom,
    fc.array(tie('value'), { maxLength: 2 }),
    fc
      .array(fc.tuple(fc.constantFrom('a', 'b', '0', '__proto__'), tie('value')), { maxLength: 2 })
      .map(Object.fromEntries),
    fc.array(atom, { maxLength: 3 }).map((members) => new Set(members)),
    fc.array(fc.tuple(atom, tie('value')), { maxLength: 2 }).map((entries) => new Map(entries)),
  ),
}));

function reversed(item) {
  if (Array.isArray(item)) return item.map(reversed);
  if (item instanceof Set) return new Set([...item].reverse());
  if (item instanceof Map) return new Map([...item].reverse().map(reversed));
  return typeof item === 'object' && item ? Object.fromEntries(Object.entries(item).reverse().map(reversed)) : item;
}

test('values get the same id exactly when they are equal, whatever the guide', (t) => {
  const values = new Interner();
  const property = fc.property(value, value, (one, other) => {
    const first = values.canonical(one);
    const second = values.canonical(other, 'value', first);
    return (
      isDeepStrictEqual(first, one) &&
      isDeepStrictEqual(second, other) &&
      (values.id(first) === values.id(second)) === isDeepStrictEqual(one, other) &&
      Object.is(values.canonical(reversed(one)), first) &&
      Object.is(values.canonical(copy(first)), first)
    );
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 3000 }));
});

test('the order of members depends on the values alone, and equal members merge', (t) => {
  const members = [{ a: 2 }, [1], 'b', { a: 1 }, 3, { a: 2 }];
  for (const order of [members, members.toReversed()]) {
    t.deepEqual([...new Interner().canonical(new Set(order))], [3, 'b', [1], { a: 1 }, { a: 2 }]);
  }
});

test('a canonical value cannot be changed', (t) => {
  const { list, set, map } = new Interner().canonical({ list: [], set: new Set(), map: new Map([[1, {}]]) });
  for (const change of [() => list.push(1), () => set.add(1), () => map.clear(), () => (map.get(1).x = 1)]) {
    t.throws(change, { instanceOf: TypeError });
  }
});

test('what is not plain data is refused by its path', (t) => {
  const cycle = { inner: {} };
  cycle.inner.outer = cycle;
  const refuses = (item, message) => t.throws(() => new Interner().canonical(item, 'state'), { message });
  refuses(cycle, /^state\.inner\.outer closes a cycle/);
  refuses({ list: [() => 1] }, /^state\.list\[0\] is a function/);
  refuses({ at: new Date(0) }, /^state\.at is an instance of Date/);
});
