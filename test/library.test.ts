// The entry points for programs give what the commands give, and refuse slips by name.

import test from 'ava';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describeModel, listModels, loadModel } from '../catalogue/index.js';
import { check } from '../checker/index.js';
import { assertReplay, replay } from '../checker/testing/index.js';
import { historyCommand } from '../cli/history-command.js';
import { modelText } from '../cli/model-text.js';
import { parseTrace, renderTrace } from '../counterexamples/index.js';
import { FORMATS } from '../counterexamples/render/index.js';
import { judgeHistory } from '../properties/recorded/index.js';
import { sandbox } from './cli/sandbox.js';
import { counter, HOSTILE, LIVE_TEXT } from './cli/sources.js';

const SAVED = new URL('../counterexamples/corpus/causp.published.json', import.meta.url);
const reading = (value) =>
  `{:process 0 :type :invoke :f :read :value nil}\n{:process 0 :type :ok :f :read :value ${value}}\n`;

test('each listed model loads under its id', async (t) => {
  const models = await listModels();
  for (const { id } of models) t.is((await loadModel(id)).name, id);
  const { variants } = models.find(({ id }) => id === 'two-phase-commit');
  t.like(
    variants.find(({ name }) => name === 'forget-decision'),
    { kind: 'mutant', expect: 'violated', violates: 'agreement' },
  );
});

test('a model is described with its ranges, and with the properties of every variant', async (t) => {
  const model = {
    name: HOSTILE,
    params: { size: 2, eager: false, links: 'fifo', label: HOSTILE },
    minimums: { size: 1 },
    choices: { links: ['fifo', 'bag'] },
    descriptions: { size: HOSTILE },
    faults: { crashes: 1, losses: 0 },
    variants: { plain: { kind: 'published' }, eager: { kind: 'mutant', violates: 'late', params: { eager: true } } },
    build: ({ eager }) => ({
      nodes: { A: { state: 0 } },
      properties: { [eager ? 'late' : 'early']: { kind: 'mark' } },
    }),
  };
  const { properties, ...description } = await describeModel(model);
  t.deepEqual(description, {
    name: HOSTILE,
    params: [
      { name: 'size', default: 2, minimum: 1, description: HOSTILE },
      { name: 'eager', default: false, choices: [true, false] },
      { name: 'links', default: 'fifo', choices: ['fifo', 'bag'] },
      { name: 'label', default: HOSTILE },
    ],
    faults: { crashes: 1 },
    variants: [
      { name: 'plain', kind: 'published', expect: 'holds' },
      { name: 'eager', kind: 'mutant', expect: 'violated', violates: 'late', params: { eager: true } },
    ],
  });
  t.deepEqual(properties.toSorted(), ['deadlock', 'early', 'late']);
  t.notRegex(modelText({ ...description, properties }), LIVE_TEXT);
});

test("list describes a user's file", async (t) => {
  const { json } = await sandbox(t, { 'm.mjs': counter() }).run('list m.mjs --json');
  t.like(json.models[0], { id: 'm.mjs', name: 'counter', params: [], variants: [{ name: 'default' }] });
  t.true(json.models[0].properties.includes('small'));
});

test('judgeHistory gives what the command prints, whatever the line endings', (t) => {
  const file = sandbox(t, { 'h.edn': reading(1) }).path('h.edn');
  let printed;
  historyCommand([file], { json: true }, { log: (line) => (printed = JSON.parse(line)), error: t.fail });
  t.is(printed.verdict, 'violated');
  for (const text of [reading(1), `\ufeff${reading(1).replaceAll('\n', '\r')}`])
    t.deepEqual({ file, ...judgeHistory(text) }, printed);
});

test('an initial value is taken as it is', (t) => {
  for (const [read, initial, verdict] of [
    ['0', 0, 'holds'],
    ['0', 0n, 'holds'],
    ['0', '0', 'violated'],
    ['"0"', '0', 'holds'],
    ['nil', null, 'holds'],
    ['nil', 'nil', 'violated'],
    ['9007199254740993', 9007199254740993n, 'holds'],
  ])
    t.is(judgeHistory(reading(read), { initial }).verdict, verdict, `${read} after ${initial}`);
});

test('a saved trace opens, renders and replays', async (t) => {
  const trace = parseTrace(readFileSync(SAVED, 'utf8'));
  for (const format of FORMATS) t.regex(renderTrace(trace, format), /P1/, format);
  t.is((await replay(await loadModel('causp'), trace)).verdict, 'violated');
});

test('a counterexample replays against a path, as the file is now', async (t) => {
  const box = sandbox(t, { 'm.mjs': counter(2) });
  const { counterexample } = await check((await import(box.path('m.mjs'))).default);
  t.is((await replay(box.path('m.mjs'), counterexample)).verdict, 'violated');
  box.write('bug.json', counterexample);
  await assertReplay(pathToFileURL(box.path('m.mjs')), box.path('bug.json'), 'violates');
  t.like(await describeModel(box.path('m.mjs')), { name: 'counter' });
  box.write('m.mjs', counter(3));
  t.is((await replay(box.path('m.mjs'), counterexample)).verdict, 'no-violation-found');
  box.write('m.mjs', counter(3, 'step'));
  t.like(await replay(box.path('m.mjs'), counterexample), { verdict: 'not-allowed', step: 1 });
});

test('a slip is named', async (t) => {
  const text = readFileSync(SAVED, 'utf8');
  const trace = parseTrace(text);
  for (const [call, message] of [
    [() => loadModel('two-phase-comit'), /Did you mean "two-phase-commit"/],
    [() => loadModel('./model.ts'), /is a path/],
    [() => loadModel(), /id of a model must be a string/],
    [() => listModels('causal'), /takes no more arguments/],
    [() => describeModel('causp'), /no file causp.*use loadModel/],
    [() => describeModel(loadModel('causp')), /got a promise. Await it/],
    [() => describeModel({ default: {} }), /Give its default export/],
    [() => judgeHistory(Buffer.from(reading(1))), /must be a string/],
    [() => judgeHistory(reading(1), 'causal'), /options must be an object/],
    [() => judgeHistory(reading(1), { consistancy: 'causal' }), /Did you mean "consistency"/],
    [() => judgeHistory(reading(1), { consistency: 'casual' }), /Did you mean "causal"/],
    [() => judgeHistory(reading(1), { initial: {} }), /"initial" in the options must be/],
    [() => judgeHistory(reading(1), { datatype: 'mutex', initial: 0 }), /Leave out "initial"/],
    [() => judgeHistory(`${reading(1)}{:process`), /^Line 3 of the history: .*truncated/],
    [() => renderTrace(trace, 'htm'), /Did you mean "html"/],
    [() => renderTrace(text, 'html'), /parseTrace/],
    [() => renderTrace(undefined, 'html'), /only if some run breaks/],
    [() => renderTrace({ verdict: 'violated', counterexample: trace }), /Give its "counterexample"/],
    [() => renderTrace({ ...trace, steps: [{}] }), /damaged at step 1/],
    [() => parseTrace(text.slice(0, 99)), /is not JSON/],
    [() => replay(trace, trace), /Expected a model|Unknown key/],
  ])
    await t.throwsAsync(async () => call(), { name: 'InputError', message }, String(call));
});
