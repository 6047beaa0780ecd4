// An invariant over the whole world keeps the partial-order reduction, by watching only what it reads.

import test from 'ava';
import { isDeepStrictEqual } from 'node:util';
import { check, copy, defineProtocol, invariant } from '../../checker/index.js';

/** Each node counts to three, and is busy only in between. Putting off a step that matters hides two being busy at once. */
function counters(holds, ids = ['A', 'B', 'C']) {
  const step = (node) => {
    const count = ++node.state.count;
    node.state.isBusy = count === 2;
    if (count === 2) node.state.extra = 1;
    else delete node.state.extra;
    if (count >= 2) node.store('isBusy', count === 2);
    if (count >= 2 && node.id !== 'C') node.setCell(node.id, count === 2);
  };
  const role = {
    state: { count: 0, isBusy: false },
    actions: { step: { when: ({ state }) => state.count < 3, run: step } },
  };
  const cells = Object.fromEntries(ids.map((id) => [id, false]));
  const nodes = Object.fromEntries(ids.map((id) => [id, role]));
  return defineProtocol({ name: 'counters', build: () => ({ nodes, cells, properties: { apart: invariant(holds) } }) });
}

const WAYS_TO_LOOK = {
  'a key': (node) => node.state.isBusy,
  'the disk': (node) => node.disk.isBusy === true,
  'a key that comes and goes': (node) => 'extra' in node.state,
  'the list of keys': (node) => Object.keys(node.state).length === 3,
  'a spread': (node) => ({ ...node.state }).isBusy,
  JSON: (node) => JSON.stringify(node).includes('"isBusy":true'),
  structuredClone: (node) => structuredClone(node).state.isBusy,
  copy: (node) => copy(node.state).isBusy,
  'deep equality': (node) => isDeepStrictEqual(node.state, { count: 2, extra: 1, isBusy: true }),
  'a cell': (node, world) => world.cell(node.id),
};

for (const [way, isBusy] of Object.entries(WAYS_TO_LOOK)) {
  test(`what an invariant reads through ${way} is watched`, async (t) => {
    const model = counters((world) => !['A', 'B'].every((id) => isBusy(world.node(id), world)));
    t.like(await check(model), { verdict: 'violated', counterexample: { property: 'apart' } });
  });
}

test('steps that change nothing that it reads are still put off', async (t) => {
  const model = counters((world) => world.node('A').state.count <= 3, ['A', 'B', 'C', 'D', 'E']);
  const [reduced, full] = [await check(model), await check(model, { reduction: false })];
  t.like(reduced, { verdict: 'holds', notes: [] });
  t.true(reduced.visited * 10 < full.visited, `${reduced.visited} against ${full.visited}`);
});

test('a write to what it is shown is still an error', async (t) => {
  await t.throwsAsync(check(counters((world) => (world.node('A').state.count = 1) > 0)), {
    message: /mutates its input/,
  });
});
