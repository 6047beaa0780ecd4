// A state whose only required steps change nothing is an end, so no deadlock hides behind a busy node.

import test from 'ava';
import { atEnd, check, cost, sample } from '../../../checker/index.js';
import { once, protocol } from '../small-protocols.js';

const polls = (run, options) => ({ actions: { poll: { run, ...options } } });
const tick = (node) => node.setTimer('tick');
const echo = (node) => node.send('A', { type: 'M' });
const resend = (node) => (node.isUp('B') ? node.kill('B') : node.send('B', { type: 'M' }));

const STUCK = {
  'does nothing': polls(() => {}),
  'does nothing when idle': polls(() => {}, { idle: true }),
  'assigns what is there': polls((node) => (node.state = { list: [], ...node.state })),
  'undoes its own change': polls((node) => [node.state.list.push(1), node.state.list.pop()]),
  'stores what is there, and syncs': polls((node) => [node.store('k', 0), node.sync()]),
  'sets a cell to what it holds': polls((node) => node.setCell('c', node.cell('c'))),
  'chooses among ways to do nothing': polls((node) => node.choose([1, 2])),
  'does nothing to another node': polls((node) => node.at('B', (other) => (other.state = 0))),
  'sets its timer again': { actions: once(tick), timers: { tick: { run: tick } } },
  'puts its message back': { actions: once(echo), on: { M: echo } },
  'resends to a node that is down': polls(resend),
  'has only an optional way on': polls((node) => (node.state.list = [1]), { optional: true }),
};

const modelOf = (role, properties) =>
  protocol({
    nodes: {
      A: { state: { list: [] }, disk: { k: 0 }, done: () => false, ...role },
      B: { state: 0, on: { M() {} }, crashes: { recovery: 'never' } },
    },
    cells: { c: 0 },
    properties,
  });

for (const [name, role] of Object.entries(STUCK))
  test(`a run may end at a node that ${name}`, async (t) => {
    const model = modelOf(role, { never: atEnd(() => false) });
    for (const property of ['deadlock', 'never']) {
      const properties = [property];
      for (const reduction of [true, false])
        t.like(await check(model, { properties, reduction }), { counterexample: { property } });
      t.like(await sample(model, { properties, seed: 1, runs: 5 }), { counterexample: { property } });
    }
  });

for (const [name, role] of Object.entries({
  'keeps changing': polls((node) => (node.state.list = node.state.list.length > 0 ? [] : [1])),
  'may choose to change': polls((node) => (node.state.list = node.choose([[], [1]]))),
}))
  test(`no run ends at a node that ${name}, and the result says so`, async (t) => {
    const { verdict, untested } = await check(modelOf(role, { never: atEnd(() => false) }));
    t.deepEqual([verdict, untested], ['holds', [{ property: 'never', why: 'no run ends' }]]);
  });

test('a resend that is counted changes the state, so the search does not pass it', async (t) => {
  const model = modelOf(polls(resend), { sent: cost({ messages: true, atMost: Infinity }) });
  t.is((await check(model, { maxStates: 200 })).verdict, 'incomplete');
});
