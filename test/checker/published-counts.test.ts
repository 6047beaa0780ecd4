import test from 'ava';
import { check } from '../../checker/index.js';
import { replay } from '../../checker/replay/replay.js';
import { snapshotsOf } from '../../counterexamples/trace/snapshots.js';
import twoPhaseCommit from '../../models/teaching/two-phase-commit/model.js';
import { allocator, terminationDetection, transactionCommit, waterJugs } from '../support/oracle-machines.js';

const counts = ({ verdict, states, transitions }) => [verdict, states, transitions];

for (const [participants, crashes, states, transitions] of [
  [2, 1, 513, 1650],
  [3, 2, 20_895, 104_183],
  [4, 2, 281_668, 1_775_639],
  [5, 2, 3_755_102, 28_591_538],
]) {
  test.serial(`two-phase-commit with ${participants} participants has SPIN's ${states} states`, async (t) => {
    const result = await check(twoPhaseCommit, { params: { participants }, faults: { crashes }, reduction: false });
    t.deepEqual(counts(result), ['holds', states, transitions]);
  });
}

// "Generated" counts the initial states and the transitions.
for (const [name, machine, properties, distinct, generated] of [
  ['transaction commit, 3', transactionCommit(3), undefined, 288, 1146],
  ['transaction commit, 5', transactionCommit(5), undefined, 8832, 58_146],
  ['transaction commit, 6', transactionCommit(6), undefined, 50_816, 402_306],
  ['water jugs', waterJugs, ['deadlock'], 16, 97],
  ['termination detection, 3', terminationDetection(3), ['safe', 'inductive'], 302, 1817],
  ['termination detection, 4', terminationDetection(4), ['safe', 'inductive'], 1566, 14_962],
  ['allocator', allocator('F1'), ['exclusive'], 400, 1633],
]) {
  test.serial(`${name}: ${distinct} distinct states`, async (t) => {
    t.deepEqual(counts(await check(machine, { properties })), ['holds', distinct, generated - machine.initial.length]);
  });
}

test('the water jugs have their one shortest solution, of 6 steps', async (t) => {
  const { counterexample } = await check(waterJugs);
  const visited = snapshotsOf(counterexample).map(({ big, small }) => `${big},${small}`);
  t.is(counterexample.minimality, 'shortest');
  t.deepEqual(visited, ['0,0', '5,0', '2,3', '2,0', '0,2', '5,2', '4,3']);
});

async function verdictOf(t, machine, properties) {
  const { verdict, counterexample } = await check(machine, { properties });
  if (counterexample) t.is((await replay(machine, counterexample)).verdict, 'violated');
  return verdict;
}

test('termination detection has its published verdicts', async (t) => {
  const ring = terminationDetection(3);
  t.is((await check(ring, { properties: ['tainted'] })).counterexample.steps.length, 1);
  t.is(await verdictOf(t, ring, ['detects']), 'holds');
  t.is(await verdictOf(t, { ...ring, fairness: [] }, ['detects']), 'violated');
  // A node that is busy can always rest, so weak fairness on resting says that it is idle infinitely often.
  const resting = [0, 1, 2].map((node) => ({ steps: (action) => action === `rest ${node}` }));
  t.is(await verdictOf(t, { ...ring, fairness: [...ring.fairness, ...resting] }, ['announces']), 'violated');
});

for (const [fairness, ...expected] of [
  ['F1', 'holds', 'holds', 'holds'],
  ['F2', 'holds', 'violated', 'violated'],
  ['F3', 'holds', 'violated', 'violated'],
  ['none', 'violated', 'violated', 'violated'],
]) {
  test(`the allocator under fairness ${fairness}`, async (t) => {
    const machine = allocator(fairness);
    for (const [index, family] of ['returns', 'obtains', 'satisfied'].entries()) {
      const properties = Object.keys(machine.leadsTo).filter((name) => name.startsWith(family));
      t.is(await verdictOf(t, machine, properties), expected[index], family);
    }
  });
}
