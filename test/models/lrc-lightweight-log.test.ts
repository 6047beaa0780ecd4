import test from 'ava';
import { check } from '../../checker/index.js';
import model from '../../models/lazy-release/lrc-lightweight-log/model.js';
import { play } from '../support/play.js';

const start = (program, params) => play(model, { program, params });
const reads = (run, node) => run.observed(node, 'read').map(({ value }) => value);
const times = (count, step) => Array(count).fill(step);

test('Figure 4.2: a node that asks for a page again gets it from the consistent checkpoint', (t) => {
  const run = start('x=3, barrier, r x | barrier, acq A, read x, x=1, rel A', { collectAt: 1 });
  run
    .step('P1: run', 'P1: run', 'P2: run', 'P1 receives ARRIVE', 'P1: run')
    .settle(/^P2|^P1 receives|^P1: grant/)
    .settle();
  t.deepEqual(reads(run, 'P1'), [1]);

  run.step('P2 crashes').settle();
  t.deepEqual(reads(run, 'P2'), [3, 3]);
  t.is(run.sent('PAGE').length, 2);
  t.is(run.node('P1').volatile.pages.p.data.x, 1);
  t.is(run.broken, undefined);
});

test('Figure 4.3: the replay goes on until the writes in the last diff are redone', (t) => {
  const run = start('acq A, x=1, rel A, acq B, y=4, rel B | r x, r y');
  run.step(...times(3, 'P1: run'), 'P2: run', 'P1: grant', 'P1: run', 'P1: run');
  run.step('P2 receives GRANT', 'P2: run', 'P1 receives DIFF_REQUEST');
  t.like(run.sent('DIFFS'), [{ diffs: [{ interval: 2, tag: 3, words: { x: 1, y: 4 } }] }]);

  run
    .step('P1 crashes', 'P1 restarts')
    .settle(/^P2|^P1 receives/)
    .step(...times(5, 'P1: run'));
  t.like(run.node('P1').volatile, { mode: 'replaying', clock: [3, 0], pages: { p: { data: { y: 4 } } } });
  run.step('P1: run');
  t.is(run.node('P1').volatile.mode, 'live');
  run.settle();
  t.deepEqual(reads(run, 'P2'), [1, 4]);
  t.is(run.broken, undefined);
});

test('Figure 4.4: a diff that nobody fetched is rebuilt without the writes of the diff before it', (t) => {
  const run = start('acq A, x=2, rel A, y=4, pass A, audit | acq A, x=3, rel A, audit');
  run.step(...times(3, 'P1: run'), 'P2: run', 'P1: grant', 'P2 receives GRANT', 'P2: run');
  run.step('P1 receives DIFF_REQUEST', 'P2 receives DIFFS', 'P2: run', 'P1: run', 'P1: run', 'P2: grant');
  run.step('P1 receives GRANT', 'P1: run', 'P1: run', 'P2: run', 'P1 receives ARRIVE', 'P2 receives DEPART');
  const ownDiffs = () => run.node('P1').volatile.diffs.flatMap(({ creator, words }) => (creator === 0 ? [words] : []));
  t.deepEqual(ownDiffs(), [{ x: 2 }, { y: 4 }]);

  run.step('P1 crashes').settle();
  t.deepEqual(ownDiffs(), [{ x: 2 }, { y: 4 }]);
  for (const id of ['P1', 'P2']) t.deepEqual(reads(run, id), [3, 4]);
  t.is(run.broken, undefined);
});

test('§5.3: on four nodes a barrier adds three entries to three of the logs, and one to the fourth', (t) => {
  const run = start(times(4, 'barrier, barrier').join(' | '), { nodes: 4 }).settle();
  const logs = ['P1', 'P2', 'P3', 'P4'].map((id) => run.node(id).volatile.log);
  const count = (name) => logs.flatMap((log) => Object.values(log[name]).flat()).length;
  t.deepEqual(['sent', 'received', 'sentToManager', 'receivedByManager'].map(count), [6, 6, 6, 2]);
  t.deepEqual(run.stored(), []);
});

test('overlapping failures take every node back to the last collection', (t) => {
  const run = play(model, { variant: 'overlapping', program: 'w x, barrier, inc x | barrier, inc x' }).settle();
  run.step('P1 crashes', 'P2 crashes').settle();
  for (const id of ['P1', 'P2']) t.like(run.observed(id, 'rollback'), [{ to: id === 'P1' ? 4 : 1, replay: false }]);
  t.is(Math.max(...['P1', 'P2'].map((id) => run.observed(id, 'write').at(-1).value)), 122);
  t.is(run.broken, undefined);
});

test('§4.5.2 ends a recovery before a write whose lock was passed on, also with the lock messages of §3.2', (t) => {
  const readsAfterRecovery = (tagGrants) => {
    const run = start('acq A, x=1, rel A, acq A, x=2, rel A | pass A, r x', { lockState: 'volatile', tagGrants });
    run.step(...times(3, 'P1: run'), 'P2: run', 'P1 receives ACQUIRE', 'P1: run');
    run.step('P2 receives GRANT', 'P2: run', 'P2 receives FORWARD', 'P2: run');
    run.step('P1 receives GRANT', 'P1: run', 'P1: run', 'P1 receives ACQUIRE', 'P1 crashes', 'P1 restarts');
    run.step('P2 receives GRANT', 'P2 receives RESTARTED', 'P2: run', 'P1 receives REPORT');
    while (run.node('P1').volatile.mode !== 'live') run.step('P1: run');
    return reads(run.step('P1 receives DIFF_REQUEST', 'P2 receives DIFFS'), 'P2');
  };
  t.deepEqual(readsAfterRecovery(false), [1]);
  t.deepEqual(readsAfterRecovery(true), [2]);
});

test('a second crash just as the replay ends does not make the pending acquire a local one', async (t) => {
  const params = { managers: 'spread', programs: 'r y | inc x y' };
  const result = await check(model, {
    variant: 'repaired',
    params,
    faults: { crashes: 2 },
    properties: ['release-consistency'],
  });
  t.is(result.verdict, 'holds');
});
