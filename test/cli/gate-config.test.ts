import test from 'ava';
import { readConfig } from '../../gate/config.js';
import { appendSummary } from '../../cli/gate/github.js';
import { planGate } from '../../gate/plan.js';
import { InputError } from '../../support/input-error.js';
import { sandbox } from './sandbox.js';
import { ENCODINGS } from './sources.js';

const config = (...checks) => `{"schema": 1, "checks": [\n${checks.map((it) => JSON.stringify(it)).join(',\n')}\n]}`;
const plain = { model: './m.ts', expect: 'holds' };

test('a config loads however Windows saved it', (t) => {
  const text = config(plain, { ...plain, id: 'é', faults: { crashes: 2 } });
  const box = sandbox(t, { 'gate.json': text });
  const expected = readConfig(box.path('gate.json'));
  t.like(expected[1], { id: 'é', model: box.path('m.ts'), options: { faults: { crashes: 2 } }, place: { line: 3 } });
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    box.write('gate.json', encode(text));
    t.deepEqual(readConfig(box.path('gate.json')), expected, name);
  }
});

test('a mistake in a config is named, with its line', (t) => {
  const box = sandbox(t);
  for (const [text, message] of [
    ['', /is empty/],
    ['[]', /A config looks like/],
    [config(), /guard nothing/],
    [config(plain).replace('checks', 'check'), /Did you mean "checks"/],
    [config(plain).replace('"schema": 1', '"schema": 2, "new": 1'), /Upgrade crashpoint/],
    [config(plain).replace('"schema": 1,', ''), /must have "schema": 1/],
    [config(plain).replace('"holds"', '"holds",'), /:2: This is not JSON/],
    [config(plain).replace('"holds"', 'holds'), /:2: This is not JSON \(Unexpected token 'h'\)/],
    [config(plain).replace('\n]', ',\n]'), /:3: This is not JSON/],
    [config(plain, plain).replace('},\n', '},\n// Soon\n'), /:3: This is not JSON.*neither comments/],
    [config(plain).slice(0, -3), /:2: This is not JSON/],
    [config(plain).replace('"holds"', '"violated", "expect": "holds"'), /:2: The key "expect" is repeated/],
    [config(plain, { ...plain, varient: 'x' }), /:3: .*Did you mean "variant"/],
    [config({ ...plain, faults: { crashs: 1 } }), /Did you mean "crashes"/],
    [config({ ...plain, faults: { crashes: '1' } }), /"crashes"/],
    [config({ ...plain, expect: 'hold' }), /holds/],
    [config({ model: './m.ts' }), /Add "expect"/],
    [config({ ...plain, violates: 'p' }), /goes only with/],
    [config({ ...plain, maxSeconds: 0 }), /above 0/],
    [config({ ...plain, params: { n: [1] } }), /"params.n" in check 1 must be a string, a number or a boolean/],
    [config({ ...plain, id: 'a' }, { ...plain, id: 'a' }), /:3: Two checks have the id "a"/],
    [config(null), /Check 1 must be an object/],
  ]) {
    box.write('gate.json', text);
    t.throws(() => readConfig(box.path('gate.json')), { instanceOf: InputError, message }, text);
  }
});

test('the shards of a gate hold each check exactly once', async (t) => {
  const ids = ['a', 'b', 'c', 'd', 'e'];
  const file = sandbox(t, { 'gate.json': config(...ids.map((id) => ({ ...plain, id }))) }).path('gate.json');
  const chosen = async (selection) => (await planGate(file, selection)).checks.map(({ id }) => id);
  const shards = await Promise.all(['1/3', '2/3', '3/3'].map((shard) => chosen({ shard })));
  t.deepEqual(shards.flat().sort(), ids);
  t.deepEqual(await chosen({ only: ['d', 'b'] }), ['b', 'd']);
  for (const shard of ['0/2', '3/2', '2', '6/6']) await t.throwsAsync(chosen({ shard }), { instanceOf: InputError });
  await t.throwsAsync(chosen({ only: ['aa'] }), { message: /Did you mean "a"/ });
});

test("the step summary stays within GitHub's limit, and keeps its verdict", (t) => {
  const box = sandbox(t, { 'summary.md': 'x'.repeat(2 ** 20 - 5000) });
  const failure = { check: { id: 'a' }, status: 'failed', message: 'é'.repeat(900), replayed: [], seconds: 0 };
  appendSummary(box.path('summary.md'), Array(50).fill(failure));
  const summary = box.read('summary.md');
  t.true(Buffer.byteLength(summary) <= 2 ** 20);
  t.regex(summary.slice(-5000), /gate failed[^]*left out/);
});
