import test from 'ava';
import { mkdirSync, renameSync } from 'node:fs';
import { check } from '../../checker/index.js';
import { readTrace } from '../../counterexamples/trace/read-trace.js';
import { serialiseTrace } from '../../counterexamples/trace/serialise-trace.js';
import { sandbox } from './sandbox.js';
import { counter, ENCODINGS } from './sources.js';

const { default: model } = await import(`data:text/javascript,${encodeURIComponent(counter(1))}`);
const { counterexample } = await check(model);
const saved = serialiseTrace({ ...counterexample, setup: { ...counterexample.setup, source: './m.mjs' } });

test('replay follows the model as it is now, wherever the two have moved together', async (t) => {
  const box = sandbox(t, { 'old/m.mjs': counter(1), 'renamed.mjs': counter(1, 'plus') });
  await box.run('check old/m.mjs --trace old/traces/run.json');
  renameSync(box.path('old'), box.path('new'));
  const still = await box.run('replay new/traces/run.json');
  t.is(still.code, 1);
  t.regex(still.out, /still breaks small/);

  box.write('new/m.mjs', counter(3));
  t.like(await box.run('replay new/traces/run.json --json'), { code: 0, json: { verdict: 'no-violation-found' } });

  const stale = await box.run('replay new/traces/run.json --model renamed.mjs');
  t.is(stale.code, 2);
  t.regex(stale.errors, /no longer allows step 1, "add"\. The nearest that it allows there is "plus"/);
});

test('a damaged or newer trace gives 2 and the place at fault', async (t) => {
  const box = sandbox(t, {
    'm.mjs': counter(1),
    'damaged.json': saved.replace('"action"', '"acton"'),
    'newer.json': saved.replace(/"schema": ?1/, '"schema": 2'),
    'cut.json': saved.slice(0, -20),
  });
  for (const [args, message] of [
    ['replay damaged.json', /damaged\.json is damaged at step 1/],
    ['report newer.json', /newer\.json.*schema 2/],
    ['report cut.json --format htlm', /Did you mean "html"/],
  ]) {
    const { code, out, errors } = await box.run(args);
    t.deepEqual([code, out], [2, ''], args);
    t.regex(errors, message);
  }
  t.throws(() => readTrace(box.path('cut.json')), { message: /cut\.json/ });
  t.throws(() => readTrace(box.path('absent.json')), { message: /no such file/ });
});

test('a trace loads however Windows saved it', async (t) => {
  const box = sandbox(t, { 'plain.json': saved });
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    box.write(name, encode(saved));
    t.deepEqual(readTrace(box.path(name)), readTrace(box.path('plain.json')), name);
  }
});

test('report needs no model, and writes to standard output or a file', async (t) => {
  const box = sandbox(t, { 'run.json': ENCODINGS['utf-16le'](saved), 'run.html': 'old' });
  t.regex((await box.run('report run.json')).out, /^Violated: small\n/);
  t.is(JSON.parse((await box.run('report run.json --format itf')).out).states.length, 3);
  t.like(await box.run('report run.json --format html --out run.html'), { code: 0, out: '' });
  t.regex(box.read('run.html'), /^<!doctype html>/i);

  mkdirSync(box.path('folder'));
  const failed = await box.run('report run.json --out folder');
  t.is(failed.code, 2);
  t.regex(failed.errors, /Cannot write folder: it is a folder/);
  t.deepEqual(box.list(), ['folder', 'run.html', 'run.json']);
});
