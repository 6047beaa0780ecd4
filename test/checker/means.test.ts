// `check` and `sample` on a path, from a program that imports the built package.

import test from 'ava';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { check, sample } from '../../checker/index.js';
import { parseRedisUrl } from '../../checker/parallel/queue/redis-url.js';
import { FILES, SCENARIOS } from '../cli/depth-models.js';
import { cleanEnvironment, sandbox } from '../cli/sandbox.js';
import { counter } from '../cli/sources.js';

const ENTRY = new URL('../../dist/checker/index.js', import.meta.url);

/** The first thread is slow until a helper has run a step. The bound is a setting that only the program knows. */
const MODEL = `import { existsSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
const top = globalThis.TOP ?? 1;
const meet = () => {
  if (!isMainThread) writeFileSync('helped', String(top));
  else if (!existsSync('helped')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
};
const count = { when: ({ state }) => state < top, run: (node) => void (meet(), (node.state += node.choose([1, 2]))) };
export default { name: 'm', build(_, { place }) {
  place.pick('k', Array.from({ length: 40 }, (_, k) => k));
  return { nodes: { A: { state: 0, actions: { count } } } };
} };`;

test('threads get the model that the program loaded, change no result, and let the program end', async (t) => {
  const program = `import { readFileSync, rmSync } from 'node:fs';
    import { check, sample } from '${ENTRY}';
    globalThis.TOP = 4;
    const results = [];
    for (const [search, options] of [[check, {}], [sample, { seed: 1, runs: 2000 }]]) {
      rmSync('helped', { force: true });
      const shared = await search(new URL('m.mjs', import.meta.url), { ...options, workers: 2 });
      const top = readFileSync('helped', 'utf8');
      results.push({ shared, top, alone: await search('m.mjs', options) });
    }
    console.log(JSON.stringify(results, (key, value) => (key === 'seconds' ? undefined : value)));`;
  const { folder } = sandbox(t, { 'm.mjs': MODEL, 'main.mjs': program });
  const { stdout } = await promisify(execFile)(process.execPath, ['main.mjs'], { cwd: folder, env: cleanEnvironment });
  const results = JSON.parse(stdout);
  t.is(results.length, 2);
  for (const { shared, top, alone } of results) t.deepEqual([shared, top], [alone, '4']);
});

test('a resumed check says all that a fresh one says', async (t) => {
  const model = FILES['model.mjs']
    .replace('node.state += STEP;', "node.state += STEP; node.peek('B'); node.assert('fine', true);")
    .replace('properties: {', "properties: { fine: { kind: 'assertion' },");
  const box = sandbox(t, { ...FILES, 'model.mjs': model });
  const run = async () => ({ ...(await check(box.path('model.mjs'), { resume: box.path('saved') })), seconds: 0 });
  const fresh = await run();
  t.like(fresh, { verdict: 'holds', resumed: 0, untested: [] });
  t.regex(JSON.stringify(fresh.assumptions), /peek/);
  t.deepEqual(await run(), { ...fresh, resumed: SCENARIOS });
});

test('what cannot be honoured is refused, with the fix', async (t) => {
  const path = sandbox(t, { 'm.mjs': counter() }).path('m.mjs');
  const { default: model } = await import(path);
  for (const [search, given, options, message] of [
    [check, model, { workers: 2 }, /"workers" needs the path/],
    [sample, model, { workers: 2 }, /"workers" needs the path/],
    [check, model, { resume: 'saved' }, /"resume" needs the path/],
    [check, path, { workers: 0 }, /at least 1/],
    [check, path, { queue: 'redis://127.0.0.1', maxStates: 5 }, /cannot go with a queue/],
    [check, new URL('data:text/javascript,'), {}, /not the URL of a file/],
    [sample, `${path}.absent`, {}, /There is no file/],
  ])
    await t.throwsAsync(search(given, options), { name: 'InputError', message });
});

test("any mention of TLS in a queue's URL turns it on, and a doubtful URL is refused unseen", (t) => {
  for (const url of ['rediss://h', 'REDISS://:p@h', ' RediSS://h:1/2', 'redis://h?tls=true'])
    t.deepEqual(parseRedisUrl(url).options.tls, { servername: 'h' }, url);
  t.deepEqual(parseRedisUrl('REDIS://u:a%2Fb@[::1]:7/3'), {
    name: '[::1]:7',
    options: { host: '::1', port: 7, db: 3, username: 'u', password: 'a/b' },
  });
  for (const url of [
    'h:6379',
    'http://:secret@h',
    'redis://:secret%@h',
    'redis://:1#secret@h',
    'redis://h?host=secret',
  ])
    t.notRegex(t.throws(() => parseRedisUrl(url), { name: 'InputError' }).message, /secret/);
});
