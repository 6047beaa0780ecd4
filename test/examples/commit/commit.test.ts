import test from 'ava';
import { assertConforms, assertHolds } from '../../../checker/testing/index.js';
import twoPhaseCommit from '../../../models/teaching/two-phase-commit/model.js';
import { participants } from './adapter.js';

// The catalogue's model crashes only between steps. With the default crashes, a node can die between its log and its
// vote, and stays down for a while.
const model = {
  ...twoPhaseCommit,
  build: (params, context) => ({ ...twoPhaseCommit.build(params, context), crashes: {} }),
};
const bounds = { params: { participants: 2 }, faults: { crashes: 2 } };

test('the model that the processes are held to is itself correct', async (t) => {
  await t.notThrowsAsync(assertHolds(model, bounds));
});

test.serial('participants that sync each record conform, wherever they are killed', async (t) => {
  const adapter = participants();
  const inputs = [];
  const watched = {
    ...adapter,
    async start(scene) {
      const { perform, stop } = await adapter.start(scene);
      return { stop, perform: (input) => (inputs.push(input), perform(input)) };
    },
  };
  await assertConforms(model, watched, { ...bounds, seed: 1, runs: 10 });
  t.true(inputs.some(({ kind }) => kind === 'restart'));
  t.true(inputs.some(({ haltAfter }) => haltAfter === 1));
});

test.serial('a participant that holds back its prepared record is caught, in a short run', async (t) => {
  const { message } = await t.throwsAsync(assertConforms(model, participants('--batch-log'), { ...bounds, seed: 1 }));
  t.regex(
    message.replace(/\s+/g, ' '),
    /At "P1 restarts", the model's P1 sends \{type: ASK\} to C, but the real one stores status = aborted\./,
  );
  t.regex(message, /participants = 1\n.*crashes = 1\n.*[34] steps/);
});
