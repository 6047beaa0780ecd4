import test from 'ava';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { cleanEnvironment, sandbox } from '../../cli/sandbox.js';

const ENTRY = new URL('../../../dist/checker/index.js', import.meta.url);

/** The subsets of 12 records. The first thread is slow until a helper has expanded a state. */
const MODEL = `import { existsSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
let hasMet = false;
function meet() {
  if (!isMainThread) writeFileSync('helped', '');
  hasMet = existsSync('helped');
  if (!hasMet) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
}
const ITEMS = Array.from({ length: 12 }, (_, n) => n);
export default {
  name: 'subsets',
  initial: [new Set()],
  next(s) {
    if (!hasMet) meet();
    return ITEMS.map((n) => ({ action: 'add ' + n, state: new Set([...s, { name: 'item ' + n }]) }));
  },
  eventually: { full: (s) => s.size === 12 },
  fairness: ITEMS.slice(1).map((n) => ({ steps: (action) => action === 'add ' + n })),
};`;

test('real threads share a machine, and change nothing in its result', async (t) => {
  const program = `import { existsSync } from 'node:fs';
    import { check } from '${ENTRY}';
    const shared = await check('m.mjs', { workers: 3 });
    const results = { helped: existsSync('helped'), shared, alone: await check('m.mjs') };
    console.log(JSON.stringify(results, (key, value) => (key === 'seconds' ? undefined : value)));`;
  const { folder } = sandbox(t, { 'm.mjs': MODEL, 'main.mjs': program });
  const { stdout } = await promisify(execFile)(process.execPath, ['main.mjs'], { cwd: folder, env: cleanEnvironment });
  const { helped, shared, alone } = JSON.parse(stdout);
  t.true(helped);
  t.like(shared, { verdict: 'violated', states: 2 ** 12, transitions: 12 * 2 ** 12 });
  t.deepEqual(shared, alone);
});
