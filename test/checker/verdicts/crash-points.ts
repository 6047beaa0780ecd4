// Each log is what one way of cutting the step leaves on the disk.

import test from 'ava';
import { check, eventually, leadsTo } from '../../../checker/index.js';
import { endings, logOf, note, once, protocol } from '../small-protocols.js';

const notes = (text) => (node) =>
  [...text].forEach((letter) => (letter === '!' ? node.recovered() : note(node, letter)));
const alone = (role, crashes) => ({ nodes: { A: { state: { busy: false }, ...role } }, crashes });
const sendsOne = { state: 0, crashes: false, actions: once((node) => node.send('A', { type: 'M' })) };
const working = (node) => {
  notes('ab')(node);
  node.state.busy = true;
};

for (const [name, definition, crashes, logs] of [
  ['after each effect', alone({ actions: once(notes('abc')) }), 1, ['a', 'ab', 'abc']],
  ['only between steps, if asked', alone({ actions: once(notes('abc')) }, { points: 'steps' }), 1, ['abc']],
  [
    'around an atomic block, and not in it or in one that it holds',
    alone({
      actions: once((node) => {
        note(node, 'a');
        node.atomically(() => [note(node, 'b'), node.atomically(() => note(node, 'c')), note(node, 'd')]);
        note(node, 'e');
      }),
    }),
    1,
    ['a', 'abcd', 'abcde'],
  ],
  [
    'after the last effect, where "when" forbids a crash after the step',
    alone({ actions: once(working), restart: notes('R') }, { when: (node) => !node.state.busy }),
    1,
    ['Rab', 'aR', 'ab', 'abR'],
  ],
  [
    'inside a step whose own writes would make "when" false',
    alone({ actions: once(notes('ab')), restart: notes('R') }, { when: (node) => node.disk.log === undefined }),
    1,
    ['Rab', 'aR', 'ab', 'abR'],
  ],
  ['inside a restart, and before its first effect', alone({ restart: notes('ab') }), 2, ['', 'aab', 'ab', 'abab']],
  [
    'only after recovered(), with no overlap',
    alone({ restart: notes('ab!cd') }, { overlap: false }),
    2,
    ['', 'ababcd', 'abcabcd', 'abcd', 'abcdabcd'],
  ],
  ['never again, if nobody calls recovered()', alone({ restart: notes('ab') }, { overlap: false }), 2, ['', 'ab']],
  [
    'after an atomic block that calls recovered()',
    alone({ restart: (node) => [node.atomically(() => notes('!a')(node)), note(node, 'b')] }, { overlap: false }),
    2,
    ['', 'aab', 'ab', 'abab'],
  ],
  [
    'between taking a kept message and its first effect',
    { nodes: { A: { state: 0, on: { M: notes('ab') } }, B: sendsOne }, crashes: { inbound: 'kept' } },
    1,
    ['', 'a', 'ab'],
  ],
  [
    'inside a timer and a notice',
    {
      nodes: {
        A: {
          state: 0,
          timers: { later: { run: notes('cd') } },
          notice: (node) => [notes('ab')(node), node.setTimer('later')],
        },
        B: { state: 0, crashes: false, actions: once((node) => node.kill('B')) },
      },
    },
    1,
    ['', 'a', 'ab', 'abc', 'abcd'],
  ],
  [
    'by a power cut that takes other nodes too',
    { nodes: { A: { state: 0, actions: once(notes('ab')) }, B: { state: 0 } }, crashes: { together: [['B', 'A']] } },
    1,
    ['a', 'ab'],
  ],
])
  test(`a crash is tried ${name}`, async (t) => t.deepEqual(await endings(definition, { crashes }, logOf('A')), logs));

const isBusy = (world) => world.node('A').state.busy;

for (const [name, property] of Object.entries({
  eventually: eventually(isBusy),
  leadsTo: leadsTo((world) => logOf('A')(world) === '', isBusy),
}))
  test(`a crash after the last effect keeps the step from meeting the goal of ${name}`, async (t) => {
    const work = (node) => [note(node, 'a'), (node.state.busy = true)];
    const model = protocol({ ...alone({ actions: once(work) }), properties: { works: property } }, { crashes: 1 });
    const { counterexample } = await check(model);
    t.is(counterexample.steps[0].action, 'A: go, and crashes after 1 of 1 effects');
  });
