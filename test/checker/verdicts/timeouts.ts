// An idle step is never early, but it does not wait for a partition to heal.

import test from 'ava';
import { endings, logOf, note, once } from '../small-protocols.js';

/** A asks B, and gives up when idle. Its log has `y` for the answer and `t` for the timeout. */
function asking(timeout, rest = {}) {
  const unanswered = (node) => node.disk.log === undefined;
  const giveUp = { idle: true, when: unanswered, run: (node) => note(node, 't') };
  const ask = (node) => [node.send('B', { type: 'ASK' }), timeout === 'timers' && node.setTimer('giveUp')];
  const A = { state: 0, crashes: false, actions: once(ask), on: { YES: (node) => note(node, 'y') } };
  A[timeout] = { ...A[timeout], giveUp };
  const B = { state: 0, on: { ASK: (node) => node.send('A', { type: 'YES' }) } };
  return { nodes: { A, B, C: { state: 0, crashes: false } }, ...rest };
}

for (const timeout of ['actions', 'timers'])
  for (const [when, faults, rest, logs] of [
    ['with no fault', {}, {}, ['y']],
    ['under a partition that heals', { partitions: 1 }, {}, ['ty', 'y']],
    ['under one that stays', { partitions: 1 }, { partitions: { heals: false } }, ['t', 'y']],
    [
      'under one that drops, where it waits for the drop',
      { partitions: 1 },
      { partitions: { messages: 'dropped' } },
      ['t', 'y'],
    ],
    ['under one that cuts off another node', { partitions: 1 }, { partitions: { sides: [['C']] } }, ['y']],
    ['while a restart is due', { crashes: 1 }, { crashes: { inbound: 'kept', points: 'steps' } }, ['y']],
    ['when no restart follows', { crashes: 1 }, { crashes: { recovery: 'never' } }, ['t', 'y']],
  ])
    test(`a timeout among the ${timeout} ${when}`, async (t) =>
      t.deepEqual(await endings(asking(timeout, rest), faults, logOf('A')), logs));
