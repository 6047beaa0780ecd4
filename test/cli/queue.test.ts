// Against a real Redis, which these tests start on loopback so that they can also restart it.

import ava from 'ava';
import { Redis } from 'ioredis';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { countsOf, FILES } from './depth-models.js';
import { BIN, cleanEnvironment, sandbox } from './sandbox.js';

const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
const test = hasRedis ? ava : (title) => ava.skip(`${title} (redis-server is not installed)`, () => {});
const PASSWORD = 'opensesame';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

/** Resolves once the process has printed `ready`. */
async function start(t, command, args, cwd, ready) {
  const child = spawn(command, args, { cwd, env: cleanEnvironment });
  t.teardown(() => child.kill('SIGKILL'));
  let text = '';
  const printed = (pattern) =>
    new Promise((resolve) => {
      const look = () => pattern.test(text) && resolve(text);
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
      look();
    });
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (more) => (text += more));
  await printed(ready);
  return { child, printed };
}

async function cluster(t) {
  const port = await freePort();
  const box = sandbox(t, FILES);
  const url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  const flags = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--requirepass', PASSWORD];
  const startRedis = () => start(t, 'redis-server', flags, box.folder, /Ready to accept/);
  const startWorker = (files = FILES) => {
    const { folder } = sandbox(t, {
      'tell.cjs': `globalThis.atEnd = () => require('fs').writeSync(2, 'searching');`,
      ...files,
    });
    return start(t, process.execPath, ['--require', './tell.cjs', BIN, 'worker', '--queue', url], folder, /Waiting/);
  };
  const redis = await startRedis();
  const check = (flags = '') => box.run(`check model.mjs --json --set slow=200 --queue ${url} ${flags}`.trim());
  const undisturbed = async (flags = '') => countsOf(await box.run(`check model.mjs --json ${flags}`.trim()));
  return { box, url, redis, startRedis, startWorker, check, undisturbed };
}

test('workers share a check, and one whose model reads other data refuses', async (t) => {
  const { box, url, startWorker, check, undisturbed } = await cluster(t);
  const step = `import { readFileSync } from 'node:fs'; export const STEP = Number(readFileSync('step.txt', 'utf8'));`;
  box.write('step.mjs', step);
  box.write('step.txt', '1');
  const [worker] = await Promise.all(
    ['1', '3'].map((data) => startWorker({ ...FILES, 'step.mjs': step, 'step.txt': data })),
  );
  const shared = await check();
  t.deepEqual(countsOf(shared), await undisturbed());
  t.regex(shared.errors, /refused its job: .*differs from the coordinator's/);
  t.deepEqual((await check('--set limit=8')).json.counterexample.setup.placement, { start: 6 });
  worker.child.kill('SIGINT');
  t.regex(await worker.printed(/Covered/), /Covered [1-9]/);
  const redis = new Redis(url);
  t.teardown(() => redis.disconnect());
  t.is(await redis.llen('bull:crashpoint:wait'), 0, 'no job is left behind');
});

test('a worker that is killed changes nothing', async (t) => {
  const { startWorker, check, undisturbed } = await cluster(t);
  const worker = await startWorker();
  void worker.printed(/searching/).then(() => worker.child.kill('SIGKILL'));
  t.deepEqual(countsOf(await check()), await undisturbed());
  t.is(worker.child.signalCode, 'SIGKILL');
});

test('a restart of Redis changes nothing', async (t) => {
  const { redis, startRedis, startWorker, check, undisturbed } = await cluster(t);
  const worker = await startWorker();
  const running = check();
  await worker.printed(/searching/);
  redis.child.kill('SIGKILL');
  await once(redis.child, 'exit');
  await startRedis();
  t.deepEqual(countsOf(await running), await undisturbed());
});

test('a coordinator that is killed resumes', async (t) => {
  const { box, url, startWorker, check, undisturbed } = await cluster(t);
  await startWorker();
  box.write(
    'killer.cjs',
    `let ends = 0; globalThis.atEnd = () => ++ends === 3 && process.kill(process.pid, 'SIGKILL');`,
  );
  const env = { NODE_OPTIONS: '--require ./killer.cjs' };
  t.is((await box.run(`check model.mjs --set slow=200 --queue ${url} --resume`, { env })).signal, 'SIGKILL');
  const again = await check('--resume');
  t.true(again.json.resumed >= 2);
  t.deepEqual(countsOf(again), await undisturbed());
});

test('a worker whose thread dies gives the scenario back, says why, and goes on', async (t) => {
  const { startWorker, check, undisturbed } = await cluster(t);
  const dies = `globalThis.atEnd = () => fs.existsSync('died') || (fs.writeFileSync('died', ''), process.exit());`;
  const worker = await startWorker({ ...FILES, 'tell.cjs': `const fs = require('fs'); ${dies}` });
  const shared = await check('--set slow=400');
  t.regex(shared.errors, /gave a scenario back, because its thread died/);
  t.deepEqual(countsOf(shared), await undisturbed());
  worker.child.kill('SIGINT');
  t.regex(await worker.printed(/Covered/), /Covered [1-9]/);
});

test('a wrong password is refused, and not shown', async (t) => {
  const { box, url } = await cluster(t);
  const { code, out, errors } = await box.run(`worker --queue ${url.replace(PASSWORD, 'guess')}`);
  t.is(code, 2);
  t.regex(errors, /WRONGPASS/);
  t.notRegex(out + errors, /guess/);
});

ava('an unreachable Redis, or a bad URL, gets an error without the password', async (t) => {
  const box = sandbox(t, FILES);
  const port = await freePort();
  for (const [url, cause] of [
    [`redis://:${PASSWORD}@127.0.0.1:${port}`, /ECONNREFUSED/],
    [`redis://:${PASSWORD}/x@127.0.0.1:${port}`, /must look like/],
  ]) {
    const { code, out, errors } = await box.run(`check model.mjs --queue ${url}`);
    t.is(code, 2);
    t.regex(errors, cause);
    t.notRegex(out + errors, RegExp(PASSWORD));
  }
});
