import test from 'ava';
import { sandbox } from './sandbox.js';
import { counter, ENCODINGS, ENDLESS, FAULTY, HOSTILE, HOSTILE_MODEL, LIVE_TEXT, placeOfFault } from './sources.js';

const CONFIG = 'crashpoint.gate.json';
const config = (...checks) => JSON.stringify({ schema: 1, checks }, undefined, 2);
const MODELS = {
  'good.mjs': counter(),
  'bad.mjs': counter(1),
  'idle.mjs': counter().replace('done:', 'sometimes: { large: (s) => s.n > 3 }, done:'),
  'endless.mjs': ENDLESS,
};
const byId = ({ checks }) => Object.fromEntries(checks.map((check) => [check.id, check]));

test('a gate whose expectations are met gives 0 and writes no report', async (t) => {
  const text = config(
    { model: '../good.mjs', expect: 'holds' },
    { model: '..\\bad.mjs', expect: 'violated', violates: 'small' },
    { model: '../idle.mjs', expect: 'violated', violates: 'large' },
    { model: 'two-phase-commit', variant: 'no-ask', params: { participants: 1 }, expect: 'violated' },
  );
  const box = sandbox(t, { ...MODELS, 'ci/gate.json': ENCODINGS['utf-16le'](text) });
  const { code, out } = await box.run('gate ci/gate.json --workers 2');
  t.is(code, 0, out);
  t.regex(
    out,
    /^ok +\.\.\/good\.mjs .*\nok .*\nok .*\nok +two-phase-commit\/no-ask .*\n\nGATE PASSED +4 checks: 4 passed/m,
  );
  t.false(box.has('crashpoint-reports'));
});

test('a "holds" comes with what it assumed, and with the properties that nothing asked', async (t) => {
  const box = sandbox(t, {
    'mute.mjs': `export default {
      name: 'mute',
      faults: { crashes: 1 },
      build: () => ({ nodes: { a: { state: null } }, properties: { safe: { kind: 'assertion' } } }),
    };`,
    [CONFIG]: config({ model: './mute.mjs', expect: 'holds' }),
  });
  const env = { GITHUB_STEP_SUMMARY: 'summary.md' };
  const { code, json, errors } = await box.run('gate --json --junit junit.xml', { env });
  t.is(code, 0);
  t.like(json.checks[0], { untested: [{ property: 'safe' }] });
  t.true(json.checks[0].assumptions.some(({ text }) => text === 'a restart follows'));
  for (const output of [errors, box.read('junit.xml'), box.read('summary.md')]) {
    t.regex(output, /crashes.*a restart follows/);
    t.regex(output, /safe was never asked/);
  }
});

test('each way of missing an expectation fails, and the other checks still run', async (t) => {
  const box = sandbox(t, {
    ...MODELS,
    [CONFIG]: config(
      { id: 'new', model: './bad.mjs', expect: 'holds' },
      { id: 'gone', model: './good.mjs', expect: 'violated', violates: 'small' },
      { id: 'other', model: './bad.mjs', expect: 'violated', violates: 'natural' },
      { id: 'never', model: './idle.mjs', expect: 'holds' },
      { id: 'vacuous', model: './idle.mjs', expect: 'violated' },
      { id: 'limit', model: './endless.mjs', maxStates: 10, expect: 'violated' },
      { id: 'fine', model: './good.mjs', expect: 'holds' },
    ),
  });
  const { code, json } = await box.run('gate --workers 1 --json --junit junit.xml');
  t.like(json, { passed: false, counts: { passed: 1, failed: 5, incomplete: 1 } });
  t.is(code, 1);
  const checks = byId(json);
  t.regex(checks.new.message, /should hold, but it breaks small/);
  t.regex(checks.gone.message, /should break small, but it holds/);
  t.regex(checks.other.message, /should break natural, but it breaks small/);
  t.regex(checks.never.message, /No run .* fulfils "large"/);
  t.regex(checks.vacuous.message, /should break a property, but it does not/);
  t.is(checks.limit.status, 'incomplete');
  t.deepEqual(box.list('crashpoint-reports'), ['new.html', 'new.json', 'other.html', 'other.json']);
  t.regex(box.read('junit.xml'), /<testsuites name="crashpoint" tests="7" failures="6" errors="0"/);
  t.is((await box.run('replay crashpoint-reports/new.json')).code, 1);
  t.is((await box.run('gate --only limit --only fine --workers 1')).code, 3);
});

test('a faulty model is an error with its place, even one that ends its process', async (t) => {
  const faulty = (fault) => ({ id: fault, model: './faulty.ts', params: { fault }, expect: 'holds' });
  const box = sandbox(t, {
    ...MODELS,
    'faulty.ts': FAULTY,
    [CONFIG]: config(
      faulty('mutates'),
      faulty('exits'),
      { id: 'absent', model: './absent.ts', expect: 'holds' },
      { id: 'typo', model: './good.mjs', expect: 'violated', violates: 'smal' },
      { id: 'fine', model: './good.mjs', expect: 'holds' },
    ),
  });
  const { code, json } = await box.run('gate --workers 1 --json');
  t.deepEqual([code, json.counts.error, json.counts.passed], [2, 4, 1]);
  const checks = byId(json);
  t.is(checks.mutates.location, placeOfFault('mutates'));
  t.is(checks.mutates.reports.length, 2);
  t.regex(checks.exits.message, /worker died \(exit code 0\)/);
  t.regex(checks.typo.message, /Did you mean "small"/);
});

test('saved traces are replayed before the search', async (t) => {
  const traces = ['run.json'];
  const box = sandbox(t, {
    ...MODELS,
    'renamed.mjs': counter(1, 'plus'),
    'rewritten.mjs': counter(3, 'plus'),
    [CONFIG]: config(
      { id: 'back', model: './bad.mjs', traces, expect: 'holds' },
      { id: 'repaired', model: './good.mjs', traces, expect: 'holds' },
      { id: 'pinned', model: './bad.mjs', traces, expect: 'violated' },
      { id: 'stale', model: './renamed.mjs', traces, expect: 'violated' },
      { id: 'rewritten', model: './rewritten.mjs', traces, expect: 'holds' },
      { id: 'missing', model: './good.mjs', traces: ['absent.json'], expect: 'holds' },
    ),
  });
  await box.run('check bad.mjs --trace run.json');
  const { json, errors } = await box.run('gate --workers 1 --json');
  t.deepEqual(
    json.checks.map(({ status }) => status),
    ['failed', 'passed', 'passed', 'failed', 'passed', 'error'],
  );
  const checks = byId(json);
  t.like(checks.back, { states: undefined, replayed: [{ verdict: 'violated' }] });
  t.regex(checks.stale.message, /saved trace is out of date/);
  t.regex(errors, /rewritten .*\n +Note: run\.json: The model no longer allows step 1/);
});

test('hostile names stay text in the log, JUnit, the step summary and annotations', async (t) => {
  const id = `../${HOSTILE},a:b`;
  const box = sandbox(t, {
    'm.mjs': HOSTILE_MODEL,
    'summary.md': 'earlier\n',
    [CONFIG]: config({ id, model: './m.mjs', expect: 'holds' }),
  });
  const env = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: box.path('summary.md') };
  const { code, out } = await box.run('gate --junit junit.xml', { env });
  t.is(code, 1);
  t.notRegex(out, LIVE_TEXT);
  const commands = out.split('\n').filter((line) => /^\s*::/.test(line));
  t.is(commands.length, 1);
  t.regex(commands[0], /^::error file=crashpoint\.gate\.json,line=4,title=[^:,]*%250A[^:,]*%2Ca%3Ab::It should hold/);

  const xml = box.read('junit.xml');
  const TAG = /<\/?([a-z-]+)(?: [a-z]+="[^"<]*")*\/?>/g;
  const elements = [...new Set([...xml.matchAll(TAG)].map(([, name]) => name))].join(' ');
  t.is(elements, 'testsuites testsuite testcase properties property failure system-out');
  t.notRegex(xml.replace(/^<\?xml.*/, '').replace(TAG, ''), /[<>]/);
  t.notRegex(xml, /&(?!(amp|lt|gt|quot);)|[^\P{Cc}\n]/u);
  t.true(xml.includes('<testcase name="../&lt;/script&gt;&lt;b&gt;]]&gt;`x`|&amp;&quot;%0A\\n::error::owned'));

  const summary = box.read('summary.md');
  t.regex(summary, /^earlier\n\n# crashpoint gate failed/);
  t.notRegex(summary, /(?<!\\)<(b|\/script)>|[^\P{Cc}\n]/u);
  const rows = /<summary>Every check<\/summary>\n\n([^]*?)\n\n/.exec(summary)[1].split('\n');
  t.deepEqual(
    rows.map((row) => row.split(/(?<!\\)\|/).length),
    [8, 8, 8],
  );

  t.deepEqual(box.list(), ['crashpoint-reports', CONFIG, 'junit.xml', 'm.mjs', 'summary.md']);
  t.is(box.list('crashpoint-reports').length, 2);
});

test('failed writes do not hide the verdict', async (t) => {
  const box = sandbox(t, { ...MODELS, file: '', [CONFIG]: config({ model: './bad.mjs', expect: 'holds' }) });
  const env = { GITHUB_STEP_SUMMARY: 'file/summary.md' };
  const { code, out, errors } = await box.run('gate --junit file/junit.xml --reports file/reports', { env });
  t.is(code, 1);
  t.regex(out, /breaks small[^]*GATE FAILED/);
  t.notRegex(out, /Report:/);
  for (const name of ['junit.xml', 'summary.md', 'reports/bad.mjs.html'])
    t.regex(errors, RegExp(`Cannot write.*${name}`));
});

test('Ctrl-C leaves no check passed that did not finish, and still writes JUnit', async (t) => {
  const checks = ['good', 'endless', 'good'].map((name) => ({ model: `./${name}.mjs`, expect: 'holds' }));
  const box = sandbox(t, { ...MODELS, [CONFIG]: config(...checks) });
  const { code, json } = await box.run('gate --workers 1 --json --junit junit.xml', { interruptAt: /deep/ });
  t.is(code, 3);
  t.deepEqual(
    json.checks.map(({ status }) => status),
    ['passed', 'incomplete', 'not-run'],
  );
  t.regex(box.read('junit.xml'), /tests="3" failures="1" errors="1"/);
});

test('with no config, the gate runs the catalogue', async (t) => {
  const { code, out } = await sandbox(t).run('gate --only two-phase-commit/no-ask');
  t.is(code, 0);
  t.regex(out, /from the catalogue[^]*ok +two-phase-commit\/no-ask +breaks deadlock/);
});

test('a bad config gives 2 before any check runs', async (t) => {
  const box = sandbox(t, { [CONFIG]: config({ model: './m.ts', expect: 'holds', maxState: 5 }) });
  const { code, out, errors } = await box.run('gate');
  t.deepEqual([code, out], [2, '']);
  t.regex(errors, /crashpoint\.gate\.json:4: .*"maxState".*Did you mean "maxStates"/);
});
