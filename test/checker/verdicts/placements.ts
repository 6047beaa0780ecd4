// A promise that nodes are alike never drops a case where the checker can see that they are not.

import test from 'ava';
import { atEnd, check, invariant } from '../../../checker/index.js';
import { logOf, note, once } from '../small-protocols.js';

const ids = ['A', 'B', 'C'];
const role = { state: { n: 0 }, disk: {}, on: { M() {} } };
const alike = { A: role, B: role, C: role };

/** The owners of x in the placements that were searched. */
async function ownersSearched(definition, questions) {
  const owners = new Set();
  const build = (_, { place }) => {
    const [owner] = questions.map((question) => place.node(question, ids));
    const collect = atEnd(() => Boolean(owners.add(owner)) && (owner !== 'C' || 'C was tried.'));
    return { nodes: alike, ...definition, properties: { ...definition.properties, collect } };
  };
  await check({ name: 'placed', faults: { crashes: 1, partitions: 1 }, build });
  return [...owners].sort().join('');
}

const withC = (members) => ({ nodes: { ...alike, C: { ...role, ...members } } });

for (const [difference, definition] of Object.entries({
  'its first state': withC({ state: { n: 1 } }),
  'its disk': withC({ disk: { k: 0 } }),
  'a handler': withC({ on: { M: (node) => node.state.n++ } }),
  'being unable to crash': withC({ crashes: false }),
  'a crash option': withC({ crashes: { inbound: 'kept' } }),
  'a link': { links: (from) => ({ order: from === 'C' ? 'unordered' : 'fifo' }) },
  'the sets that crash': { crashes: { together: [['A', 'B']] } },
  'the sides of a partition': { partitions: { sides: [['C']] } },
  'a cell': { cells: { leader: 'C' } },
  'who runs programs': { workload: { operations: { w: ['w'] }, size: 0, nodes: ['C'] } },
  'being watched': { properties: { calm: invariant({ nodes: ['C'], watch: () => 0, holds: () => true }) } },
}))
  test(`a node that differs in ${difference} is tried as an owner`, async (t) =>
    t.regex(await ownersSearched(definition, ['x', 'y']), /C/));

test('a node that differs is tried also where the placements are too many to compare', async (t) =>
  t.regex(await ownersSearched(withC({ state: { n: 1 } }), [...'tuvwxyz']), /C/));

test('nodes that are alike are not', async (t) => t.is(await ownersSearched({}, ['x', 'y']), 'A'));

test('an option is told from one that prints the same', async (t) => {
  const options = [1, '1', true, 'true', null, 'null', [1], { a: 1 }, { a: '1' }];
  const seen = [];
  const build = (_, { place }) => {
    const cells = { picked: place.pick('x', options) };
    return { nodes: alike, cells, properties: { collect: atEnd((world) => seen.push(world.cell('picked')) > 0) } };
  };
  await check({ name: 'placed', build });
  t.deepEqual(seen, options);
});

for (const owner of [true, false])
  for (const runner of ids)
    test(`interchangeable programs find a bug of ${runner} where it is ${owner ? 'the' : 'not the'} owner`, async (t) => {
      const work = once((node) => note(node, node.operation(0)), { when: (node) => node.hasOperation(0) });
      const build = (_, { place }) => {
        const placed = place.pick('owner', ids);
        // The cell shows the checker that the runner is singled out.
        const cells = { runner, placed };
        const safe = atEnd((world) => (placed === runner) !== owner || logOf(runner)(world) === '');
        const nodes = Object.fromEntries(ids.map((id) => [id, { state: 0, actions: work }]));
        return {
          nodes,
          cells,
          workload: { operations: { w: ['w'] }, size: 1, interchangeable: true },
          properties: { safe },
        };
      };
      t.is((await check({ name: 'placed', build })).verdict, 'violated');
    });

for (const size of [2, 3, 4])
  test(`a symmetry of ${size} nodes hides no state from a property that tells them apart`, async (t) => {
    const names = ['P1', 'P2', 'P3', 'P4'].slice(0, size);
    const counter = { state: 0, actions: once((node) => node.state++, { limit: size - 1, optional: true }) };
    const nodes = Object.fromEntries(names.map((id) => [id, counter]));
    for (let shift = 0; shift < size; shift++) {
      const isStair = (values) => names.every((id, index) => values[id] === (index + shift) % size);
      const safe = invariant({ watch: (node) => node.state, holds: (values) => !isStair(values) });
      const build = () => ({ nodes, symmetry: [names], properties: { safe } });
      t.is((await check({ name: 'stairs', build })).verdict, 'violated');
    }
  });
