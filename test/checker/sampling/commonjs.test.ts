import test from 'ava';
import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cleanEnvironment, sandbox } from '../../cli/sandbox.js';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

const FINDS_A_LONG_RUN = `import { defineMachine } from 'crashpoint';
import { arbitraryRun } from 'crashpoint/testing';
import fc from 'fast-check';

const next = (n: number) => (n < 9 ? [{ action: 'add', state: n + 1 }] : []);
const runs = arbitraryRun(defineMachine({ name: 'counter', initial: [0], next, done: () => true }));
const { failed } = fc.check(fc.property(runs, ({ steps }) => steps.length < 3), { seed: 1 });
console.log(failed);
`;

test("an arbitrary fits the user's fast-check, whether that is imported or required", (t) => {
  const box = sandbox(t, { 'runs.cts': FINDS_A_LONG_RUN, 'runs.mts': FINDS_A_LONG_RUN, 'node_modules/.keep': '' });
  symlinkSync(ROOT, box.path('node_modules/crashpoint'));
  symlinkSync(join(ROOT, 'node_modules/fast-check'), box.path('node_modules/fast-check'));
  const node = (...args) =>
    spawnSync(process.execPath, args, { cwd: box.folder, env: cleanEnvironment, encoding: 'utf8' });
  const flags = ['--strict', '--skipLibCheck', '--module', 'nodenext'];
  t.like(node(join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'runs.cts', 'runs.mts'), {
    stdout: '',
    status: 0,
  });
  t.like(node('runs.cjs'), { stdout: 'true\n', status: 0 });
});
