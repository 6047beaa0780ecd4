// A model that is loaded from its file sees stand-ins for Node's globals and modules. They must hide no slip.

import test from 'ava';
import { check } from '../../../checker/index.js';
import { sandbox } from '../../cli/sandbox.js';

const SOURCE = /is not part of the state/;
const LATER = /for later/;

const modelIn = (t, file, head, body) => {
  const exported = file.endsWith('.cjs') ? 'module.exports =' : 'export default';
  const lines = [head, `const run = (node) => { ${body} };`, 'const A = { state: 0, actions: { go: { run } } };'];
  return sandbox(t, {
    [file]: [...lines, `${exported} { name: 'm', build: () => ({ nodes: { A } }) };`].join('\n'),
  }).path(file);
};

for (const [file, head, body, message] of [
  ['m.mjs', '', 'Math.random()', SOURCE],
  ['m.ts', 'const { random } = Math;', 'random()', SOURCE],
  ['m.cjs', '', 'globalThis.Math.random()', SOURCE],
  ['m.mjs', '', 'Date.now()', SOURCE],
  ['m.mjs', 'const Clock = Date;', 'new Clock()', SOURCE],
  ['m.mjs', 'const start = performance.now();', 'performance.now() - start', SOURCE],
  ['m.mjs', "import { performance as clock } from 'node:perf_hooks';", 'clock.now()', SOURCE],
  ['m.mjs', "import { hrtime } from 'node:process';", 'hrtime.bigint()', SOURCE],
  ['m.mjs', "import { randomInt } from 'node:crypto';", 'randomInt(9)', SOURCE],
  ['m.cjs', "const { randomBytes } = require('crypto');", 'randomBytes(1)', SOURCE],
  ['m.mjs', '', 'crypto.getRandomValues(new Uint8Array(1))', SOURCE],
  ['m.mjs', '', 'setTimeout(() => {})', LATER],
  ['m.mjs', '', 'process.nextTick(() => {})', LATER],
  ['m.mjs', "import { setImmediate as soon } from 'node:timers';", 'soon(() => {})', LATER],
  ['m.cjs', '', 'node.disk.k = 1', /mutates its input/],
])
  test(`an error names the line of ${body} in ${file}`, async (t) => {
    const path = modelIn(t, file, head, body);
    t.is((await t.throwsAsync(check(path), { name: 'ModelError', message })).location, `${path}:2`);
  });

test('a handler in a file may use what depends on its arguments alone', async (t) => {
  const body = "node.state = createHash('md5').update(new Date(Math.max(0, 1)).toISOString()).digest('hex')";
  t.is((await check(modelIn(t, 'm.mjs', "import { createHash } from 'node:crypto';", body))).verdict, 'holds');
});
