// A shrunk trace has a setup that the model allows, so it replays and its parameters can be given again.

import test from 'ava';
import { check, invariant, sample } from '../../../checker/index.js';
import { replay } from '../../../checker/testing/index.js';
import { once } from '../small-protocols.js';

const safe = invariant({ watch: (node) => node.state, holds: (states) => !Object.values(states).includes(1) });
const idsOf = (size) => Array.from({ length: size }, (_, index) => `P${index + 1}`);
const nodesOf = (size, when) =>
  Object.fromEntries(idsOf(size).map((id) => [id, { state: 0, actions: once((node) => (node.state = 1), { when }) }]));
const broken = (size) => ({ nodes: nodesOf(Math.max(size, 1)), properties: { safe } });
const running = (size) => ({
  nodes: nodesOf(size, (node) => node.hasOperation(0)),
  workload: { operations: { w: ['w'] }, size: 1 },
  properties: { safe },
});
const oddOnly = (size) => {
  if (size < 3 || size % 2 === 0) throw new Error('A quorum needs an odd size from 3.');
  return broken(size);
};

for (const [name, members, options, allowed] of [
  ['a minimum', { minimums: { size: 3 } }, {}, [3]],
  ['choices in no order', { choices: { size: [7, 5, 3] } }, {}, [3]],
  ['choices with a word among them', { choices: { size: ['auto', 5, 2] } }, {}, [2]],
  ['one choice', { choices: { size: [5] } }, {}, [5]],
  ['a value from outside', { minimums: { size: 2 } }, { params: { size: '4' } }, [2]],
  ["a variant's value", { minimums: { size: 2 }, variants: { big: { kind: 'mutant', params: { size: 4 } } } }, {}, [2]],
  ['a build that throws at some sizes', { build: ({ size }) => oddOnly(size) }, {}, [3, 5]],
  [
    'a build with no node at size 0',
    { build: ({ size }) => ({ nodes: nodesOf(size), properties: { safe } }) },
    {},
    [1],
  ],
  [
    'a property that small sizes lack',
    { build: ({ size }) => ({ ...broken(size), properties: size > 2 ? { safe } : {} }) },
    { properties: ['safe'] },
    [3, 4, 5],
  ],
  [
    'a placement among the nodes',
    {
      build: ({ size }, { place }) => ({
        ...broken(size),
        cells: { home: place.pick('home', idsOf(size).toReversed()) },
      }),
    },
    {},
    [1, 2, 3, 4, 5],
  ],
  ['a program for the last node', { build: ({ size }) => running(size) }, { program: '| | | | w' }, [1, 2, 3, 4, 5]],
])
  for (const [search, find] of Object.entries({
    check,
    sample: (model, options) => sample(model, { ...options, seed: 1 }),
  }))
    test(`${search} shrinks to a valid setup with ${name}`, async (t) => {
      const model = {
        name: 'sized',
        params: { size: 5 },
        shrinks: ['size'],
        build: ({ size }) => broken(size),
        ...members,
      };
      const trace = JSON.parse(JSON.stringify((await find(model, options)).counterexample));
      const { variant, params, faults, program } = trace.setup;
      t.true(allowed.includes(params.size), `The size is ${params.size}.`);
      t.is((await replay(model, trace)).verdict, 'violated');
      t.is((await check(model, { variant, params, faults, program })).verdict, 'violated');
    });
