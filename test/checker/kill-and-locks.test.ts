import test from 'ava';
import { check, defineProtocol, mutualExclusion } from '../../checker/index.js';

const acquire = (node) => node.observe({ kind: 'acquire', lock: 'leader' });

/** The old leader takes the lock, and the fresh one then does `takeOver`. */
const leaders = (takeOver, more = {}) =>
  defineProtocol({
    name: 'leaders',
    build: () => ({
      nodes: {
        old: {
          state: null,
          actions: { lead: { limit: 1, run: (node) => void (acquire(node), node.send('fresh', { type: 'HELLO' })) } },
          on: { DEPOSED: (node) => node.kill(node.id), PING: (node) => node.send('old', { type: 'PING' }) },
        },
        fresh: { state: null, on: { HELLO: (node) => void takeOver(node) } },
      },
      properties: { exclusive: mutualExclusion() },
      ...more,
    }),
  });

for (const [name, verdict, takeOver] of [
  ['is killed first', 'holds', (node) => (node.kill('old'), acquire(node))],
  ['is killed later in the same step', 'violated', (node) => (acquire(node), node.kill('old'))],
  ['kills itself when it hears', 'violated', (node) => (acquire(node), node.send('old', { type: 'DEPOSED' }))],
  ['runs for ever', 'violated', (node) => (acquire(node), node.send('old', { type: 'PING' }))],
]) {
  test(`mutual exclusion when the old leader ${name}`, async (t) => {
    for (const more of [{}, { history: true }, { rollsBack: true }])
      for (const reduction of [true, false])
        t.is((await check(leaders(takeOver, more), { reduction })).verdict, verdict);
  });
}

test('a link that overflows is reported, even if a kill in the same step empties it', async (t) => {
  const flood = (node) => [node.send('B', { type: 'M' }), node.send('B', { type: 'M' }), node.kill('B')];
  const nodes = { A: { state: 0, actions: { flood: { limit: 1, run: flood } } }, B: { state: 0, on: { M() {} } } };
  const build = () => ({ nodes, links: { capacity: 1 }, crashes: { recovery: 'instant', points: 'steps' } });
  t.regex((await check({ name: 'flood', build }, { reduction: false })).reason, /beyond its capacity/);
});
