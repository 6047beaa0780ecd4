// Machines whose states are odd values that differ in little. A successor is built from its parent's own objects where
// they fit, or from fresh ones, and lists its keys and members in any order.

import { keyOf } from './reference.js';

const ATOMS = [
  ...[
    0,
    1,
    -1,
    1.5,
    NaN,
    Infinity,
    2 ** 29 - 1,
    2 ** 29,
    -(2 ** 29),
    -(2 ** 29) - 1,
    -(2 ** 30),
    2 ** 53,
    1n,
    -(2n ** 70n),
  ],
  ...['', '1', 'a', 'a\0', 'ab', '\ud800', 'é'.repeat(71), true, false, null, undefined],
];
const KEYS = ['a', 'b', 'c', '0', '10', '2', '__proto__', 'constructor'];

export function randomSource(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (state >>> 8) % bound;
  };
  const shuffled = (items) => items.reduce((list, item, index) => list.toSpliced(below(index + 1), 0, item), []);
  return { below, shuffled, pick: (items) => items[below(items.length)] };
}

const isObject = (value) => typeof value === 'object' && value !== null;

export function partsOf(value) {
  if (value instanceof Map) return [...value].flat();
  return isObject(value) ? Object.values(value instanceof Set ? [...value] : value) : [];
}

export const objectsOf = (value) => (isObject(value) ? [value, ...partsOf(value).flatMap(objectsOf)] : []);

/** One small change, at any depth. */
function changed(value, random) {
  const { below, pick } = random;
  const fresh = () => pick([pick(ATOMS), pick(ATOMS), [], {}, new Set(), new Map(), [pick(ATOMS)], { a: below(3) }]);
  if (!isObject(value) || below(25) === 0) return below(4) === 0 ? [value] : fresh();
  const edited = (items, create, edit) => {
    const at = below(items.length + 1);
    if (at === items.length) return [...items, create()];
    return below(5) === 0 ? items.toSpliced(at, 1) : items.with(at, edit(items[at]));
  };
  const inside = (item) => changed(item, random);
  const pairs = (entries, key) =>
    edited(
      entries,
      () => [key(), fresh()],
      ([name, item]) => [name, inside(item)],
    );
  if (value instanceof Set) return new Set(edited([...value], fresh, inside));
  if (value instanceof Map) {
    const entries = pairs([...value], fresh);
    return new Map(new Map(entries.map((entry) => [keyOf(entry[0]), entry])).values());
  }
  if (!Array.isArray(value)) return Object.fromEntries(pairs(Object.entries(value), () => pick(KEYS)));
  const items = edited(value, fresh, inside);
  if (below(4) === 0) Reflect.deleteProperty(items, items.indexOf(undefined));
  return items;
}

/** A value equal to `wanted`. */
function rebuilt(wanted, spares, random) {
  const { below, shuffled } = random;
  if (!isObject(wanted)) return wanted === 0 && below(2) ? -0 : wanted;
  if (spares.has(keyOf(wanted)) && below(4)) return spares.get(keyOf(wanted));
  const part = (item) => rebuilt(item, spares, random);
  const listed = (items) => (below(2) ? shuffled(items) : items.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)));
  if (Array.isArray(wanted)) return wanted.map(part);
  // Some members come twice, and some keys first come with another item.
  if (wanted instanceof Set) return new Set(listed([...wanted, ...[...wanted].slice(0, below(2))]).map(part));
  const entries = listed(wanted instanceof Map ? [...wanted] : Object.entries(wanted));
  if (!(wanted instanceof Map)) return Object.fromEntries(entries.map(([key, item]) => [key, part(item)]));
  const stale = entries.slice(0, below(2)).map(([key]) => [rebuilt(key, new Map(), random), 'stale']);
  return new Map([...stale, ...entries.map((entry) => entry.map(part))]);
}

/** `onState` sees each state that `next` is handed. */
export function randomMachine(seed, onState = () => {}) {
  const random = randomSource(seed);
  const { below, pick } = random;
  const pool = [
    pick([
      0,
      {},
      new Set([1, 'a', [0], { a: 1 }]),
      new Map([
        [{ a: 0 }, []],
        [1, 1],
      ]),
      { c: new Set(), a: [{}, {}] },
    ]),
  ];
  for (let left = 3 + below(50); left > 0; left--) pool.push(changed(pick(pool.slice(-4)), random));
  const numbers = new Map(pool.map((state, number) => [keyOf(state), number]));
  const numberOf = (state) => numbers.get(keyOf(state));
  const back = pick([0, 1, 3]);
  const edges = pool.map((_, from) =>
    Array.from({ length: pick([1, 2, 3, 3, 4, 9, seed % 3]) }, () => ({
      to: Math.min(pool.length - 1, Math.max(0, from - back + below(back + 6))),
      action: pick(['a', 'b', 'c']),
    })),
  );
  const oneIn = (odds) => {
    const members = pool.map((_, number) => below(odds) === 0 || (odds < 5 && number === pool.length - 1));
    return (state) => members[numberOf(state)];
  };
  const isBad = oneIn(150);
  const isLive = seed % 2 === 0;
  return {
    name: `random-${seed}`,
    initial: pool.slice(0, 1 + below(3)),
    next(state) {
      onState(state);
      const spares = new Map(objectsOf(state).map((object) => [keyOf(object), object]));
      const own = randomSource(numberOf(state));
      return edges[numberOf(state)].map(({ to, action }) => ({ action, state: rebuilt(pool[to], spares, own) }));
    },
    invariants: { good: (state) => !isBad(state) },
    done: oneIn(pick([1, 1, 2])),
    sometimes: { rare: oneIn(10) },
    eventually: isLive && below(2) ? { arrives: oneIn(3) } : {},
    leadsTo: isLive ? { follows: [oneIn(12), oneIn(2)] } : {},
    fairness: ['a', 'b', 'c']
      .filter(() => below(8))
      .map((name) => ({ strong: below(2) === 0, steps: (action) => action === name })),
  };
}
