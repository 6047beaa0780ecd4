// The command as a process: its output, its signals and its children.

import test from 'ava';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { BIN, cleanEnvironment, sandbox } from './sandbox.js';
import { counter, ENDLESS, HANGING } from './sources.js';

const gateOf = (model) => ({
  'm.mjs': model,
  'crashpoint.gate.json': { schema: 1, checks: [{ model: './m.mjs', expect: 'holds' }] },
});

function start(t, box, args, options = {}) {
  const child = spawn(process.execPath, [BIN, ...args.split(' ')], {
    cwd: box.folder,
    env: cleanEnvironment,
    ...options,
  });
  t.teardown(() => child.kill('SIGKILL'));
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name]?.setEncoding('utf8').on('data', (more) => (text[name] += more));
  const said = async (pattern) => {
    while (!pattern.test(text.stderr)) await once(child.stderr, 'data');
  };
  return { child, said, closed: once(child, 'close').then(([code]) => ({ code, ...text })) };
}

(existsSync('/dev/full') ? test : test.skip)(
  'output that is lost is never exit 0, and hides no violation',
  async (t) => {
    const box = sandbox(t, { 'holds.mjs': counter(), 'breaks.mjs': counter(1) });
    const full = openSync('/dev/full', 'w');
    t.teardown(() => closeSync(full));
    for (const [args, expected] of [
      ['--version', 2],
      ['check holds.mjs --json', 2],
      ['check breaks.mjs', 1],
    ]) {
      const { code, stderr } = await start(t, box, args, { stdio: ['ignore', full, 'pipe'] }).closed;
      t.is(code, expected, args);
      t.regex(stderr, /Cannot write the output/);
    }
  },
);

test('with nobody reading either stream, the files are written and the exit code is the verdict', async (t) => {
  const box = sandbox(t, { ...gateOf(`console.log('loaded'); ${counter()}`), 'breaks.mjs': counter(1) });
  for (const [args, expected, file] of [
    ['gate --json --junit junit.xml', 0, 'junit.xml'],
    ['check breaks.mjs --trace trace.json', 1, 'trace.json'],
  ]) {
    const { child, closed } = start(t, box, args);
    child.stdout.destroy();
    child.stderr.destroy();
    t.deepEqual([(await closed).code, box.has(file)], [expected, true], args);
  }
});

test("a gate's child ends with the gate, even in a handler that never returns", async (t) => {
  const stuck = HANGING.replace('n++', 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50)');
  const { child, said, closed } = start(t, sandbox(t, gateOf(stuck)), 'gate');
  await said(/stuck/);
  child.kill('SIGKILL');
  // The child shares the gate's standard error, which closes only when both are gone.
  t.is((await closed).code, null);
});

test('SIGTERM to the whole group stops a gate as Ctrl-C does', async (t) => {
  const { child, said, closed } = start(t, sandbox(t, gateOf(ENDLESS)), 'gate --json', { detached: true });
  await said(/deep/);
  process.kill(-child.pid, 'SIGTERM');
  const { code, stdout } = await closed;
  const [{ status, states }] = JSON.parse(stdout).checks;
  t.deepEqual([code, status, states > 0], [3, 'incomplete', true]);
});

test('many slow calls are not taken for one that never returns', async (t) => {
  // Once the invariant has failed, the run is replayed with no pause, for longer than the watchdog waits.
  const model = `let slowCalls;
    export default { name: 'slow', initial: [0], invariants: { small: (n) => n < 40 || ((slowCalls ??= 40), false) },
      next(n) {
        if (slowCalls > 0 && slowCalls--) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
        return [{ action: 'add', state: n + 1 }];
      } };`;
  const { code, errors } = await sandbox(t, { 'm.mjs': model }).run('check m.mjs');
  t.deepEqual([code, errors], [1, '']);
});
