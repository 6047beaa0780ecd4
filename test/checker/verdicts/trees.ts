// Whatever reaches a model's code is a tree, so a clone that keeps sharing has none to keep.

import test from 'ava';
import { isDeepStrictEqual } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { atEnd, check, copy, cost, invariant, sample } from '../../../checker/index.js';
import { once, protocol } from '../small-protocols.js';

/** Keeps sharing and prototypes, as lodash's `cloneDeep` does. */
function cloneDeep(value, clones = new Map()) {
  if (typeof value !== 'object' || value === null) return value;
  if (!clones.has(value)) {
    const part = (item) => cloneDeep(item, clones);
    const members = () => Object.fromEntries(Object.entries(value).map(([key, item]) => [key, part(item)]));
    if (Array.isArray(value)) clones.set(value, value.map(part));
    else if (value instanceof Set || value instanceof Map)
      clones.set(value, new value.constructor([...value].map(part)));
    else clones.set(value, Object.assign(Object.create(Object.getPrototypeOf(value)), members()));
  }
  return clones.get(value);
}

const CLONES = { structuredClone, 'v8.serialize': (value) => deserialize(serialize(value)), cloneDeep, copy };

function objectsIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  const parts = value instanceof Map ? [...value].flat() : value instanceof Set ? [...value] : Object.values(value);
  return [value, ...parts.flatMap(objectsIn)];
}

const part = { list: [] };
/** One part at every kind of place, by identity and by equality. */
const twins = {
  a: part,
  b: part,
  c: { list: [] },
  rows: [part, part, []],
  set: new Set([part, [part]]),
  map: new Map([[part, part]]).set('k', part),
};
const message = { type: 'M', ...twins };
const idle = { state: twins, disk: twins };
const acting = (run, rest) => ({
  nodes: { A: { ...idle, actions: once(run) }, B: idle },
  cells: { x: twins, y: twins },
  ...rest,
});
const talking = (receiver, rest) => ({
  nodes: {
    A: { state: 0, crashes: false, actions: once((node) => [1, 2].forEach(() => node.send('B', message))) },
    B: { ...idle, on: { M() {} }, ...receiver },
  },
  ...rest,
});
const judged = (property) => protocol({ ...acting(() => {}), properties: { property } });
const machine = (members) => ({ name: 'case', initial: [twins], next: () => [], done: () => true, ...members });

/** Each hands `see` all that one call can get at. */
const PLACES = {
  'a state': (see) => protocol(acting((node) => see(node.state))),
  'a state that the last step shared': (see) =>
    protocol({
      nodes: {
        A: { state: {}, actions: once((node) => [see(node.state), (node.state.l = node.state.r = [])], { limit: 2 }) },
      },
    }),
  'a state after a restart': (see) =>
    protocol({ nodes: { A: { ...idle, restart: (node) => see(node.state) } } }, { crashes: 1 }),
  'a guard': (see) =>
    protocol({ nodes: { A: { ...idle, actions: once(() => {}, { when: (node) => see(node.state, node.disk) }) } } }),
  'disks, cells and peers': (see) =>
    protocol(acting((node) => see(node.state, node.disk, node.cell('x'), node.cell('y'), node.peek('B')))),
  'what a step has just written': (see) =>
    protocol(
      acting((node) => {
        node.buffer('p', twins);
        node.store('q', twins);
        node.setCell('x', [twins, twins]);
        see(node.disk, node.cell('x'), node.cell('y'));
      }),
    ),
  'a joint step': (see) =>
    protocol(acting((node) => node.at('B', (other) => see(node.state, other.state, node.disk, other.disk)))),
  'a message': (see) => protocol(talking({ on: { M: (node, message) => see(node.state, node.disk, message) } })),
  accepts: (see) => protocol(talking({ accepts: (node, message) => see(node.state, message) })),
  corrupt: (see) => protocol(talking({}, { links: { corrupt: (message) => see(message) && [] } }), { corruptions: 1 }),
  tear: (see) =>
    protocol(
      acting((node) => node.buffer('rows', twins.rows), {
        crashes: { tear: (_, before, after) => see(before, after) && [] },
      }),
      { crashes: 1 },
    ),
  'an operation': (see) =>
    protocol(
      acting((node) => node.hasOperation(1) && see(node.operation(0), node.operation(1)), {
        workload: { operations: { both: [twins, twins] }, size: 1, nodes: ['A'], programs: ['both'] },
      }),
    ),
  'a cost': (see) =>
    protocol(talking({}, { properties: { sent: cost({ messages: (message) => see(message), atMost: 2 }) } })),
  'the world': (see) => judged(atEnd((world) => see(world.nodes, world.cell('x'), world.cell('y'), world.faults))),
  'messages in flight': (see) =>
    protocol(talking({}, { properties: { all: invariant((world) => see(world.inFlight('A', 'B'))) } })),
  watch: (see) => judged(invariant({ watch: (node) => see(node), holds: () => true })),
  'watched values': (see) => judged(invariant({ watch: (node) => node, holds: (values) => see(values) })),
  'a history': (see) =>
    protocol(
      acting((node) => [1, 2].forEach(() => node.observe({ kind: 'write', key: 'k', value: 1 })), {
        history: true,
        properties: { all: atEnd((world) => see(world.history.nodes)) },
      }),
    ),
  parameters: (see) => ({
    name: 'case',
    params: { ...twins, n: 1 },
    build: (params) => see(params) && acting(() => {}),
  }),
  "a machine's next": (see) => machine({ next: (state) => see(state) && [] }),
  "a machine's invariant": (see) => machine({ invariants: { all: (state) => see(state) } }),
};

for (const [place, modelWith] of Object.entries(PLACES))
  test(`no object stands twice in ${place}, however it is cloned`, async (t) => {
    const clean = new Set();
    const model = modelWith((...values) => {
      for (const [way, clone] of Object.entries(CLONES)) {
        const objects = objectsIn(clone(values));
        if (new Set(objects).size !== objects.length) throw new Error(`${way} finds an object twice`);
        clean.add(way);
      }
      return true;
    });
    t.is((await check(model)).verdict, 'holds');
    t.deepEqual([...clean], Object.keys(CLONES));
    t.is((await sample(model, { seed: 1, runs: 3 })).verdict, 'no-violation-found');
  });

for (const [way, clone] of Object.entries(CLONES))
  test(`a machine that starts with ${way} gets the verdicts of its meaning`, async (t) => {
    const next = (state) =>
      [0, 1].flatMap((row) => {
        const after = clone(state);
        return after.rows[row].push('x') > 1 ? [] : [{ action: `fill ${row}`, state: after }];
      });
    const checked = (holds) => check(machine({ initial: [{ rows: [[], []] }], next, invariants: { holds } }));
    t.like(await checked(({ rows }) => rows.flat().length <= 2), { verdict: 'holds', states: 4 });
    t.like(await checked(({ rows }) => rows[0].length === rows[1].length), { verdict: 'violated' });
  });

test('watched values equal a literal, also for a strict comparison', async (t) => {
  const holds = (values) => !isDeepStrictEqual(values, { A: part, B: part });
  t.is((await check(judged(invariant({ watch: (node) => node.state.a, holds })))).verdict, 'violated');
});

test('each build gets its own copy of a parameter, also of one that holds a function', async (t) => {
  const lengths = [];
  const build = ({ settings }, { place }) => {
    place.pick('any', [1, 2]);
    lengths.push(settings.list.push(settings.make()));
    return acting(() => {});
  };
  await check({ name: 'case', params: { settings: { list: [], make: () => 0 } }, build });
  t.deepEqual(new Set(lengths), new Set([1]));
});
