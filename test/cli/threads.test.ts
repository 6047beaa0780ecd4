import test from 'ava';
import { countsOf, COUNTERS, FILES } from './depth-models.js';
import { sandbox } from './sandbox.js';

/** One scenario of 64,000 states, which lasts long enough for helpers to come. Each helper reports, or dies. */
const cube = (inHelper) => `
import { isMainThread } from 'node:worker_threads';
import { writeSync } from 'node:fs';
let ends = 0;
const role = { state: 0, actions: { count: { optional: true, when: ({ state }) => state < 39, run: (node) => void node.state++ } } };
const holds = (world) => {
  if (isMainThread && ++ends % 40 === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  if (!isMainThread && ++ends === 500) { writeSync(2, 'helper at work'); ${inHelper} }
  return world.nodes.length === 3;
};
export default { name: 'cube', build: () => ({ nodes: { A: role, B: role, C: role }, properties: { any: { kind: 'at-end', holds } } }) };
`;
const CUBE = { verdict: 'holds', states: 40 ** 3, transitions: 3 * 39 * 40 ** 2, scenarios: 1 };

for (const [fate, code] of [
  ['share', ''],
  ['survive the death of one within', 'process.exit();'],
]) {
  test.serial(`threads ${fate} one scenario, and count it exactly`, async (t) => {
    const result = await sandbox(t, { 'cube.mjs': cube(code) }).run('check cube.mjs --no-reduction --workers 3 --json');
    t.regex(result.errors, /helper at work/);
    t.deepEqual(countsOf(result), CUBE);
  });
}

test.serial('threads share scenarios, and one that dies changes nothing', async (t) => {
  const dying = `import { isMainThread } from 'node:worker_threads';\n${COUNTERS}\nglobalThis.atEnd = () => isMainThread || process.exit();`;
  const box = sandbox(t, { ...FILES, 'dying.mjs': dying });
  const run = (model, flags) => box.run(`check ${model} --no-reduction --json ${flags}`);
  const alone = countsOf(await run('model.mjs', '--workers 1'));
  t.deepEqual(countsOf(await run('model.mjs', '--workers 3 --set slow=80')), alone);
  t.deepEqual(countsOf(await run('dying.mjs', '--workers 2 --set slow=80')), alone);
  const { json } = await run('model.mjs', '--workers 3 --set slow=80 --set limit=14');
  t.deepEqual(json.counterexample.setup.placement, { start: 12 }, 'the first scenario that fails is the one shown');
});
