import test from 'ava';
import { stripVTControlCharacters } from 'node:util';
import { sandbox } from './sandbox.js';
import { counter, ENDLESS, FAULTY, HANGING, HOSTILE_MODEL, LIVE_TEXT, placeOfFault } from './sources.js';

test('a model that holds gives 0, and standard output holds only the JSON', async (t) => {
  const noisy = `console.log('hello'); setInterval(() => {}, 1000);\n${counter()}`;
  const { code, json, errors } = await sandbox(t, { 'm.mjs': noisy }).run('check m.mjs --json --no-reduction');
  t.like(json, { schema: 1, verdict: 'holds', states: 4, transitions: 3 });
  t.is(typeof json.seconds, 'number');
  t.deepEqual([code, errors], [0, 'hello\n']);
});

test('a violation gives 1 and its trace, and a failed write does not hide it', async (t) => {
  const box = sandbox(t, { 'm.mjs': counter(1), taken: '' });
  const { code, json, errors } = await box.run('check m.mjs --json --trace taken/run.json --html new/run.html');
  t.is(code, 1);
  t.like(json.counterexample, { property: 'small', minimality: 'shortest' });
  t.deepEqual(
    json.counterexample.steps.map(({ action }) => action),
    ['add', 'add'],
  );
  t.regex(errors, /Cannot write taken\/run\.json: a part of the path is not a folder/);
  t.deepEqual([box.list(), box.list('new')], [['m.mjs', 'new', 'taken'], ['run.html']]);
});

test('the flags reach the search of a catalogue model', async (t) => {
  const flags = '--variant forget-decision --set participants=2 --crashes 0 --property agreement --json';
  const { code, json } = await sandbox(t).run(`check two-phase-commit ${flags}`);
  t.is(code, 0);
  t.deepEqual(json.bounds, { variant: 'forget-decision', params: { participants: 2 }, faults: {} });
  t.deepEqual(json.properties, ['agreement']);
});

test('an unknown name gives 2 and the nearest valid one', async (t) => {
  const box = sandbox(t);
  for (const [args, message] of [
    ['check two-phase-comit', /Did you mean "two-phase-commit"/],
    ['check two-phase-commit --variant noask', /Did you mean "no-ask"/],
    ['check two-phase-commit --set participant=2', /Did you mean "participants"/],
    ['check two-phase-commit --property agrement', /Did you mean "agreement"/],
    ['check two-phase-commit --crashs 1 --json', /Did you mean --crashes/],
    ['check two-phase-commit --crashes many', /whole number from 0/],
  ]) {
    const { code, errors, json } = await box.run(args);
    t.is(code, 2, args);
    t.regex(errors, message);
    if (json) t.regex(json.error.message, message);
  }
});

test("a handler that throws gives 2, the run that leads there, and the user's file and line", async (t) => {
  const box = sandbox(t, { 'faulty.ts': FAULTY });
  const { code, out, errors } = await box.run('check faulty.ts --trace run.json');
  t.deepEqual([code, out], [2, '']);
  t.regex(errors, /sender: go[^]*"receiver receives ITEMS from sender" threw RangeError: out of luck/);
  t.true(errors.endsWith(`  in ${placeOfFault('throws')}\n`));
  t.like(JSON.parse(box.read('run.json')), { property: '', steps: [{ action: 'sender: go' }] });
});

test('a model that ends the process does not pass', async (t) => {
  const { code, json } = await sandbox(t, { 'faulty.ts': FAULTY }).run('check faulty.ts --set fault=exits --json');
  t.is(code, 2);
  t.regex(json.error.message, /must not call process\.exit/);
  t.is(json.error.location, placeOfFault('exits'));
});

test('an endless state space is incomplete at each limit, and never aborts', async (t) => {
  const growing = ENDLESS.replace('n + 1', '[...n, n.length]').replace('[0]', '[[]]');
  // A machine's states are not on the heap, but a protocol's values are.
  const role = `{ state: [], actions: { grow: { run: (node) => void node.state.push(node.state.length) } } }`;
  const hoarding = `export default { name: 'hoarding', build: () => ({ nodes: { A: ${role} } }) };`;
  const box = sandbox(t, { 'm.mjs': ENDLESS, 'growing.mjs': growing, 'hoarding.mjs': hoarding });
  for (const [args, reason, env] of [
    ['m.mjs --max-states 100', /limit of 100 states/],
    ['m.mjs --max-seconds 0.1', /limit of 0\.1 seconds/],
    ['growing.mjs --max-memory 120', /memory limit of 120 MB/],
    ['growing.mjs', /limit of Node's heap/, { NODE_OPTIONS: '--max-old-space-size=96' }],
    ['hoarding.mjs', /limit of Node's heap/, { NODE_OPTIONS: '--max-old-space-size=96' }],
  ]) {
    const { code, json } = await box.run(`check ${args} --json`, { env });
    t.deepEqual([code, json.verdict], [3, 'incomplete'], args);
    t.regex(json.reason, reason);
  }
});

test('Ctrl-C prints what was covered', async (t) => {
  const { code, out } = await sandbox(t, { 'm.mjs': ENDLESS }).run('check m.mjs', { interruptAt: /deep/ });
  t.is(code, 3);
  t.regex(out, /^INCOMPLETE[^]*interrupted[^]*Covered +[\d,]{5,} states/);
});

test('a handler that never returns is named, and yields to Ctrl-C and to the time limit', async (t) => {
  // It sleeps, so that the wait costs no processor time.
  const sleeping = HANGING.replace('n++', 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50)');
  const box = sandbox(t, { 'm.mjs': sleeping });
  const [interrupted, limited] = await Promise.all([
    box.run('check m.mjs', { interruptAt: /busy at m\.mjs:5 .* Ctrl-C/ }),
    box.run('check m.mjs --max-seconds 1 --json'),
  ]);
  t.is(interrupted.signal, 'SIGINT');
  t.deepEqual([limited.code, limited.json.verdict], [3, 'incomplete']);
  t.regex(limited.errors, /busy at m\.mjs:5 .*never ends\.\n$/);
});

test("a model's names stay text in the terminal, and colour follows FORCE_COLOR and NO_COLOR", async (t) => {
  const box = sandbox(t, { 'm.mjs': HOSTILE_MODEL });
  const piped = await box.run('check m.mjs');
  const forced = await box.run('check m.mjs', { env: { FORCE_COLOR: '1' } });
  const refused = await box.run('check m.mjs', { env: { FORCE_COLOR: '1', NO_COLOR: '1' } });
  t.is(piped.code, 1);
  t.regex(piped.out, /<\/script><b>]]>`x`/);
  t.notRegex(piped.out + refused.out, LIVE_TEXT);
  t.not(stripVTControlCharacters(forced.out), forced.out);
  t.false(forced.out.includes('\x1b[2J'));
});

test('sample prints its seed, and gives 1 for a find and 0 for none', async (t) => {
  const box = sandbox(t, { 'bad.mjs': counter(1), 'good.mjs': counter() });
  const found = await box.run('sample bad.mjs --trace run.json');
  t.is(found.code, 1);
  t.regex(found.out, /VIOLATED .* breaks small\n +Seed +\d+/);
  t.like(JSON.parse(box.read('run.json')), { property: 'small', setup: { source: './bad.mjs' } });
  const none = await box.run('sample good.mjs --seed 7 --runs 5 --json');
  t.like(none, { code: 0, json: { verdict: 'no-violation-found', seed: 7, runs: 5 } });
});

test('list gives each variant its kind and its expected verdict', async (t) => {
  const box = sandbox(t);
  const { code, json } = await box.run('list --json');
  t.deepEqual([code, json.schema], [0, 1]);
  const { variants } = json.models.find(({ id }) => id === 'two-phase-commit');
  t.like(variants, [
    { name: 'published', kind: 'published', expect: 'holds' },
    { name: 'forget-decision', kind: 'mutant', expect: 'violated' },
  ]);
  t.regex((await box.run('list')).out, /^two-phase-commit .*\n +published +published +holds\n/m);
});
