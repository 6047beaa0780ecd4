// A user's test of every entry point. install.ts copies it into a project, under a line that imports a runner's `test`.

import assert from 'node:assert/strict';
import { check, defineMachine, sample } from 'crashpoint';
import { loadModel } from 'crashpoint/catalogue';
import { judgeHistory } from 'crashpoint/history';
import { nodeIds } from 'crashpoint/kit';
import { renderTrace } from 'crashpoint/report';
import { assertHolds } from 'crashpoint/testing';
import model from './model.js';

test('each entry point works', async () => {
  assert.equal((await sample(model, { runs: 5 })).verdict, 'no-violation-found');
  await assertHolds('./model.ts', { workers: 2 });
  const options = { variant: 'forget-decision', params: { participants: 2 } };
  const { counterexample } = await check(await loadModel('two-phase-commit'), options);
  assert.match(renderTrace(counterexample!, 'html'), /agreement/);
  assert.throws(() => judgeHistory('{'), Error);
  assert.equal(nodeIds(2).join(), 'P1,P2');
});

test("a model's values are of the test file's own classes", async () => {
  await assertHolds(
    defineMachine({
      name: 'kinds',
      initial: [{ set: new Set([1]), map: new Map([[1, [2]]]) }],
      next: () => [],
      done: ({ set, map }) => set instanceof Set && map instanceof Map && map.get(1) instanceof Array,
      invariants: { narrow: ({ set }) => !(set instanceof class extends Set {}) && !(set instanceof Map) },
    }),
  );
});

test('a model that draws random numbers or reads the clock is refused', async () => {
  for (const done of [() => Math.random() < 2, () => Date.now() > 0])
    await assert.rejects(
      check(defineMachine({ name: 'impure', initial: [0], next: () => [], done })),
      /not part of the state/,
    );
});
