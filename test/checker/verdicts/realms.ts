// A test runner such as jest runs a model in a realm of its own, whose arrays and records are not instances of ours.

import test from 'ava';
import { runInNewContext } from 'node:vm';
import * as crashpoint from '../../../checker/index.js';
import { endings, once, protocol } from '../small-protocols.js';

const { check, sample } = crashpoint;
const foreign = (source) => runInNewContext(`(${source})`, { ...crashpoint });

for (const source of ['{ a: [1, { b: 2 }] }', '[[], {}]', 'new Set([1, [2]])', 'new Map([[{ k: 1 }, new Set()]])'])
  test(`${source} of another realm is the same value as ours, wherever it is put`, async (t) => {
    const ours = structuredClone(foreign(source));
    const run = (node) => {
      const value = node.choose([0, 1]) === 0 ? ours : foreign(source);
      node.state.kept = value;
      node.store('stored', value);
      node.setCell('cell', value);
      node.send('A', { type: 'M', value });
    };
    const A = { state: {}, actions: once(run), on: { M: (node, { value }) => node.store('received', value) } };
    const ends = await endings({ nodes: { A }, cells: { cell: 0 } }, {}, (world) => {
      const { state, disk } = world.node('A');
      return [state.kept, disk.stored, disk.received, world.cell('cell')];
    });
    t.deepEqual(ends, [[ours, ours, ours, ours]]);
    const members = { initial: [foreign(source), ours], next: () => [], done: () => true };
    t.like(await check({ name: 'case', ...members }), { verdict: 'holds', states: 1 });
  });

for (const [source, name] of [
  ['new Date(0)', 'Date'],
  ['new (class Log extends Array {})()', 'Log'],
  ['new (class Table extends Map {})()', 'Table'],
  ['new Uint8Array(1)', 'Uint8Array'],
])
  test(`${source} of another realm is still no plain data`, async (t) => {
    const A = { state: {}, actions: once((node) => node.store('k', foreign(source))) };
    await t.throwsAsync(check(protocol({ nodes: { A } })), { message: new RegExp(`instance of ${name}`) });
  });

test('a whole model and its options can come from another realm', async (t) => {
  const model = foreign(`{
    name: 'guest', params: { size: 2, order: ['A', 'B'] }, shrinks: ['size'], faults: { crashes: 1 },
    build: ({ size, order }, { place }) => {
      const role = {
        state: { seen: new Set() }, disk: { count: 0 },
        actions: { go: { limit: size, run: (node) => node.broadcast({ type: 'M', n: node.choose(new Set([1])) }, new Set(node.others)) } },
        on: { M(node, { n }) { node.state.seen.add(n); node.buffer('count', node.disk.count + 1); } },
      };
      return {
        nodes: Object.fromEntries(order.map((id) => [id, role])), cells: { owner: place.node('owner', ['A', 'B']) },
        crashes: { together: [['A'], ['B']], tear: () => [] }, links: () => ({ order: 'unordered' }), symmetry: [],
        properties: { quiet: invariant({ nodes: ['A', 'B'], watch: (node) => [node.state.seen.size], holds: ({ A }) => A[0] === 0 }) },
      };
    },
  }`);
  const found = await check(model, foreign(`{ properties: ['quiet'], params: { size: 3 }, faults: { losses: 1 } }`));
  t.like(found.counterexample, { property: 'quiet', setup: { params: { size: 1 } } });
  t.is((await sample(model, foreign('{ seed: 1 }'))).verdict, 'violated');
});
