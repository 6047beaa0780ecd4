import test from 'ava';
import { countsOf, COUNTERS, FILES, SCENARIOS } from './depth-models.js';
import { sandbox } from './sandbox.js';

const CHECK = 'check model.mjs --workers 1 --json --resume';
const progressOf = (box) => `.crashpoint/${box.list('.crashpoint')[0]}`;

test('a killed run goes on where it stopped, and damaged progress is redone', async (t) => {
  const killer = `globalThis.atEnd = (start) => start === 6 && process.kill(process.pid, 'SIGKILL');`;
  const box = sandbox(t, { ...FILES, 'killer.cjs': killer });
  const killed = await box.run('check model.mjs --workers 1 --resume', {
    env: { NODE_OPTIONS: '--require ./killer.cjs' },
  });
  t.is(killed.signal, 'SIGKILL');
  const plain = countsOf(await box.run('check model.mjs --json'));
  const resumed = await box.run(CHECK);
  t.deepEqual([resumed.json.resumed, countsOf(resumed)], [6, plain]);

  // The third line has the only sight of the `sometimes`, and the later ones lean on it.
  const lines = box.read(progressOf(box)).split('\n');
  box.write(progressOf(box), lines.with(3, lines[3].replace('"states":', '"states":1')).join('\n'));
  const mended = await box.run(CHECK);
  t.regex(mended.errors, /damaged at line 4/);
  t.deepEqual([mended.json.resumed, countsOf(mended)], [2, plain]);
  t.is((await box.run(CHECK)).json.resumed, SCENARIOS);
});

test('progress does not outlive a change of the bounds or of an import', async (t) => {
  const box = sandbox(t, FILES);
  t.is((await box.run(`${CHECK} --set limit=17`)).json.verdict, 'holds');
  t.like((await box.run(`${CHECK} --set limit=16`)).json, { verdict: 'violated', resumed: 0 });
  box.write('step.mjs', 'export const STEP = 2;\n');
  t.like((await box.run(`${CHECK} --set limit=17`)).json, { verdict: 'violated', resumed: 0 });
});

test('a thread that loads an edited model takes no part', async (t) => {
  const editor = `if (require('node:worker_threads').workerData?.assignment) require('node:fs').writeFileSync('step.mjs', 'export const STEP = 2;');`;
  const box = sandbox(t, { ...FILES, 'editor.cjs': editor });
  const check = 'check model.mjs --no-reduction --json';
  const plain = countsOf(await box.run(`${check} --workers 1`));
  const env = { NODE_OPTIONS: '--require ./editor.cjs' };
  const edited = await box.run(`${check} --workers 2 --set slow=200 --resume`, { env });
  t.regex(box.read('step.mjs'), /STEP = 2/);
  t.deepEqual(countsOf(edited), plain);
});

test('the gate skips what has not changed, and says so', async (t) => {
  const checks = [{ model: './model.ts', expect: 'holds' }];
  const box = sandbox(t, {
    'model.ts': COUNTERS.replace('./step.mjs', './step.js'),
    'step.ts': 'export const STEP: number = 1;',
    'crashpoint.gate.json': { schema: 1, checks },
  });
  t.notRegex((await box.run('gate --resume saved')).out, /skipped/);
  t.regex((await box.run('gate --resume saved')).out, /unchanged, so skipped/);
  box.write('step.ts', 'export const STEP: number = 2000;');
  t.is((await box.run('gate --resume saved')).code, 1);
});

test('a model that reads what no hash covers is refused, and a folder that cannot be written hides no verdict', async (t) => {
  const box = sandbox(t, { ...FILES, 'open.mjs': COUNTERS.replace('STEP;', 'STEP; process.env.HOME;'), taken: '' });
  const open = await box.run('check open.mjs --resume');
  t.is(open.code, 2);
  t.regex(open.errors, /reads process\.env\.HOME after it has loaded.*\n {2}in open.mjs:\d+/);
  const unwritable = await box.run('check model.mjs --resume taken');
  t.is(unwritable.code, 2);
  t.regex(unwritable.out, /^HOLDS/);
  t.regex(unwritable.errors, /Cannot write/);
});
