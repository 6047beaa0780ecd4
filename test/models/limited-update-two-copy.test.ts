import test from 'ava';
import model from '../../models/checkpointing/limited-update-two-copy/model.js';
import { play } from '../support/play.js';

// P1, P2 and P3 are the paper's nodes 0, 1 and 2. P1 is the first last-updater, and P2 its back-up.
const IDS = ['P1', 'P2', 'P3'];
const start = (variant, program) => play(model, { variant, program, params: { limit: 3 } });
const page = (run, id) => new Map(run.node(id).volatile.pages['#map']).get('x');
const row = (run, field) => IDS.map((id) => page(run, id)?.[field] ?? '-').join(' ');

/** One whole critical section. `tie` is the back-up to pick among equal counters. */
function section(run, id, tie) {
  run
    .step(`${id}: acquire`)
    .settle(/receives/)
    .step(`${id}: release`);
  if (tie) run.settle(/receives UPDATE/).step(`${id} receives ACK`, new RegExp(`receives ACK.*\\(${tie}\\)`));
  return run.settle(/receives/);
}

test('the update-counters of Figure 2', (t) => {
  const run = start('plain', 'w x, w x, w x, w x | r x, w x | r x');
  t.deepEqual(
    ['P2', 'P3', 'P1', 'P2', 'P1', 'P1', 'P1'].map((id) => row(section(run, id), 'counter')),
    ['0 0 -', '0 0 0', '0 1 1', '1 0 2', '0 1 -', '0 2 -', '0 - -'],
  );
  t.is(run.broken, undefined);
});

test('the update-counters, back-ups and markers of Figure 3', (t) => {
  const run = start('published', 'w x, w x, w x, w x | w x | r x, r x, w x');
  const steps = [['P3'], ['P1', 'P3'], ['P2'], ['P1'], ['P1'], ['P1'], ['P3'], ['P3']];
  t.deepEqual(
    steps.map(([id, tie]) => [row(section(run, id, tie), 'counter'), row(run, 'backup'), page(run, 'P1').lastUpdater]),
    [
      ['0 0 0', 'P2 P1 P1', 'P1'],
      ['0 1 1', 'P3 P1 P1', 'P1'],
      ['1 0 2', 'P2 P1 P2', 'P2'],
      ['0 1 -', 'P2 P1 -', 'P1'],
      ['0 2 -', 'P2 P1 -', 'P1'],
      ['0 3 -', 'P2 P1 -', 'P1'],
      ['0 3 0', 'P2 P1 P1', 'P1'],
      ['1 - 0', 'P3 - P1', 'P3'],
    ],
  );
  t.deepEqual(
    run.sent('UPDATE').flatMap(({ marker, to }) => (marker ? [to] : [])),
    ['P2', 'P1', 'P2', 'P2', 'P2', 'P1'],
  );
});

test('an update that reaches one holder is in every copy after recovery (§3)', (t) => {
  const run = section(start('published', 'w x | | r x'), 'P3');
  run.step('P1: acquire', /^P1: release, and crashes after 1 of 2 effects$/, 'P2 receives UPDATE');
  t.deepEqual([page(run, 'P2').value, page(run, 'P3').value], [11, 0]);
  run.settle();
  t.deepEqual([page(run, 'P2').value, page(run, 'P3').value], [11, 11]);
  t.is(page(run, 'P2').lastUpdater, page(run, 'P3').lastUpdater);
  t.not(page(run, 'P2').lastUpdater, 'P1');
  t.is(run.broken, undefined);
});

test('when the back-up fails, another node gets a copy and its role (§3, case b)', (t) => {
  const run = start('published', '| |').step('P2 crashes').settle();
  t.is(page(run, 'P1').backup, 'P3');
  t.like(page(run, 'P3'), { value: 0, lastUpdater: 'P1', backup: 'P1' });
});

test('a replacement goes on from the last release, which cost no extra message (§3)', (t) => {
  const run = section(start('restart-any', 'w x, r x | |'), 'P1');
  t.deepEqual(
    run.sent().map(({ type }) => type),
    ['UPDATE', 'ACK'],
  );
  run.step('P1 crashes').settle();
  t.is(run.observed('P1', 'write').length, 1);
  t.like(run.observed('P1', 'read'), [{ value: 11 }]);
  t.is(run.broken, undefined);
});
