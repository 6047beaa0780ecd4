// A kill is a whole crash, at once, for everything that can see it.

import test from 'ava';
import { check } from '../../../checker/index.js';
import { endings, logOf, note, once, protocol } from '../small-protocols.js';

/** B has a changed state, a timer, a buffered write and a message to itself when A kills it and notes what it sees. */
function fenced(see, crashes = {}, B = {}) {
  const prepare = (other) => {
    other.state.n = 1;
    other.setTimer('tick');
    other.buffer('k', 'new');
    other.send('A', { type: 'OUT' });
  };
  const run = (node) => {
    node.at('B', prepare);
    node.send('B', { type: 'IN' });
    node.kill('B');
    note(node, see(node));
  };
  const timers = { tick: { run: (node) => note(node, 'tick') } };
  return {
    nodes: {
      A: { state: 0, actions: once(run), on: { OUT: (node) => node.store('heard', true) } },
      B: { state: { n: 0 }, disk: { k: 'old' }, timers, on: { IN: (node) => note(node, 'in') }, ...B },
    },
    crashes,
  };
}
const instant = { recovery: 'instant', points: 'steps' };
const restart = (node) => (node.state.n = 7);

for (const [what, definition, seen] of [
  ['isUp and peek', fenced((node) => `${node.isUp('B')} ${node.peek('B').up}`), ['false false']],
  ['the state', fenced((node) => `${node.peek('B').state.n} ${node.at('B', (other) => other.state.n)}`), ['0 0']],
  ['the timers', fenced((node) => node.at('B', (other) => other.hasTimer('tick'))), ['false']],
  ['the disk', fenced((node) => node.at('B', (other) => other.disk.k)), ['new', 'old']],
  ['a torn disk', fenced((node) => node.peek('B').disk.k, { tear: () => ['torn'] }), ['new', 'old', 'torn']],
  [
    'an instant restart',
    fenced((node) => `${node.isUp('B')} ${node.peek('B').state.n}`, instant, { restart }),
    ['true 7'],
  ],
  ['a node that cannot crash', fenced((node) => node.isUp('B'), { when: () => false }, { crashes: false }), ['false']],
])
  test(`the rest of the handler sees a kill in ${what}`, async (t) =>
    t.deepEqual(await endings(definition, {}, logOf('A')), seen));

for (const [what, crashes, see, seen] of [
  ['loses the inbound messages and the timers', {}, logOf('B'), ['']],
  ['keeps the inbound messages if a crash does', { inbound: 'kept' }, logOf('B'), ['in']],
  ['may lose the outbound messages', { outbound: 'any' }, (world) => 'heard' in world.node('A').disk, [false, true]],
  ['leaves the disk that the killer saw', {}, (world) => logOf('A')(world) === world.node('B').disk.k, [true]],
  ['takes no budget', {}, (world) => world.faults.crashes, [0]],
  ['is final if no restart follows', { recovery: 'never' }, (world) => world.node('B').up, [false]],
])
  test(`a kill ${what}`, async (t) =>
    t.deepEqual(
      await endings(
        fenced((node) => node.peek('B').disk.k, crashes),
        {},
        see,
      ),
      seen,
    ));

test('a kill sends one notice to each node that is up, and a second kill none', async (t) => {
  const hears = { state: 0, notice: (node, about) => note(node, about) };
  const A = { ...hears, actions: once((node) => ['B', 'C', 'B'].forEach((id) => node.kill(id))) };
  const logs = (world) => world.nodes.map(({ disk }) => disk.log ?? '-').join();
  t.deepEqual(await endings({ nodes: { A, B: hears, C: hears } }, {}, logs), ['BC,-,-', 'CB,-,-']);
});

for (const [deed, act] of Object.entries({
  send: (node) => node.send('A', { type: 'M' }),
  buffer: (node) => node.buffer('k', 1),
  'change its state': (node) => node.state.n++,
  'change a state that it took before': (_, state) => state.n++,
  'set a timer': (node) => node.setTimer('tick'),
}))
  test(`a node that has killed itself cannot ${deed}`, async (t) => {
    const run = (node) => {
      const { state } = node;
      node.kill('A');
      act(node, state);
    };
    const A = { state: { n: 0 }, actions: once(run), on: { M() {} }, timers: { tick: { run() {} } } };
    await t.throwsAsync(check(protocol({ nodes: { A } })), { name: 'ModelError', message: /A is down|after its kill/ });
  });
