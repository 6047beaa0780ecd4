import test from 'ava';
import { check } from '../../../checker/index.js';
import { replay } from '../../../checker/replay/replay.js';
import { sample } from '../../../checker/testing/index.js';
import twoPhaseCommit from '../../../models/teaching/two-phase-commit/model.js';
import { randomProtocol } from '../../support/random-protocol.js';
import tickets, { large } from './tickets.js';

const gist = ({ property, minimality, steps, setup }) => {
  const { params, faults, program } = setup;
  return { property, minimality, params, faults, program, steps: steps.map(({ action }) => action) };
};

test('a seed fixes the result, and another seed draws other runs', async (t) => {
  for (const bug of ['none', 'eager']) {
    const run = async (seed) => ({ ...(await sample(tickets, { ...large(bug), seed, runs: 20 })), seconds: 0 });
    const first = await run(undefined);
    t.deepEqual(await run(first.seed), first);
    t.not((await run(1)).steps, (await run(2)).steps);
  }
});

test('from 8 nodes, 50 operations and 3 crashes, a find shrinks to the trace that check gives', async (t) => {
  const expected = gist((await check(tickets, { params: { bug: 'eager' } })).counterexample);
  t.like(expected, { minimality: 'shortest', params: { clients: 1, operations: 2 }, faults: { crashes: 1 } });
  for (const seed of [1, 2, 3])
    t.deepEqual(gist((await sample(tickets, { ...large('eager'), seed })).counterexample), expected);
});

test("two-phase commit's mutants shrink from 8 nodes to the traces that check gives", async (t) => {
  for (const variant of ['forget-decision', 'no-ask']) {
    const options = { variant, params: { participants: 7 }, faults: { crashes: 3 }, seed: 1 };
    const [sampled, checked] = [await sample(twoPhaseCommit, options), await check(twoPhaseCommit, { variant })];
    t.deepEqual(gist(sampled.counterexample), gist(checked.counterexample));
  }
});

test('a bug that needs three crashes and a long program is found, with no operation to spare', async (t) => {
  const { counterexample } = await sample(tickets, { ...large('late'), seed: 1 });
  t.like(counterexample.setup, { params: { operations: 11 }, faults: { crashes: 3 } });
  t.is((await replay(tickets, counterexample)).verdict, 'violated');
});

test('a correct model gets no-violation-found, with what was covered and what was not', async (t) => {
  const result = await sample(tickets, { ...large('none'), seed: 1, runs: 30 });
  t.like(result, { verdict: 'no-violation-found', runs: 30, cutOff: 0, unmet: [], neverFired: { rules: [] } });
  t.true(result.steps > 30 * 100);
  const short = await sample(tickets, { ...large('none'), seed: 1, runs: 5, maxSteps: 3 });
  t.like(short, { cutOff: 5, unmet: ['two-tickets'], unjudged: ['deadlock'] });
});

test('on generated protocols, sampling finds nearly all that check finds, and nothing else', async (t) => {
  let [violated, found] = [0, 0];
  for (let seed = 0; seed < 80; seed++) {
    const { model } = randomProtocol(seed);
    const checked = await check(model, { maxStates: 5000 });
    if (checked.verdict === 'incomplete') continue;
    const { counterexample } = await sample(model, { seed, runs: checked.counterexample ? 1000 : 40 });
    if (checked.counterexample) violated++;
    if (!counterexample) continue;
    found++;
    t.is(checked.verdict, 'violated', `seed ${seed}`);
    t.is((await replay(model, counterexample)).verdict, 'violated', `seed ${seed}`);
  }
  t.true(violated > 15 && found >= 0.9 * violated, `${found} of ${violated}`);
});

test('a run that circles for ever is reported as a lasso', async (t) => {
  const next = (n) => [{ action: 'retry', state: (n + 1) % 3 }];
  const machine = {
    name: 'retry',
    initial: [0],
    next,
    eventually: { up: (n) => n > 2 },
    fairness: [{ steps: () => true }],
  };
  const { counterexample } = await sample(machine, { seed: 1 });
  t.deepEqual([counterexample.property, counterexample.loop, counterexample.steps.length], ['up', 0, 3]);
});

test("a model's error comes with its place, its seed and a short run", async (t) => {
  const error = await t.throwsAsync(sample(tickets, { ...large('throws'), seed: 4 }), {
    message: /out of paper.*seed 4/,
  });
  t.regex(error.location, /tickets\.ts:\d+$/);
  t.true(error.trace.steps.length <= 4);
});

test('options that would test nothing are refused', async (t) => {
  await t.throwsAsync(sample(tickets, { runs: 0 }), { message: /at least 1/ });
  await t.throwsAsync(sample(tickets, { sed: 1 }), { message: /Did you mean "seed"/ });
  await t.throwsAsync(sample(tickets, { properties: ['rsing'] }), { message: /Did you mean "rising"/ });
});
