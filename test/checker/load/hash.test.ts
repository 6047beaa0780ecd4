// Whatever a model's behaviour depends on must change its hash, or have it refused.

import test from 'ava';
import { check } from '../../../checker/index.js';
import { loadModel } from '../../../checker/model/load/load-model.js';
import { codeHash } from '../../../checker/model/load/origin.js';
import { sandbox } from '../../cli/sandbox.js';
import { limited, limitOf } from './limited.js';

const load = (box, name = 'm.ts') => loadModel(box.path(name), { hashed: true });
const FS = "import fs, { readFileSync } from 'node:fs'; const at = (name) => new URL(name, import.meta.url);";

const PACKAGES = {
  'node_modules/setting/index.js': 'exports.limit = process.env.LIMIT; exports.later = () => process.env.OTHER;',
  'node_modules/modern/package.json': { type: 'module', exports: './main.js' },
  'node_modules/modern/main.js': "export { env } from 'node:process'; export const id = Math.random();",
};

/** Sets every source of the limit. */
function setLimit(box, limit) {
  process.env.LIMIT = String(limit);
  process.argv[2] = `--limit=${limit}`;
  process.env.TZ = `Etc/GMT-${limit}`;
  globalThis.PRESET = limit;
  box.write('limit.json', String(limit));
  box.write(`folder/${limit}`, '');
  box.write('node_modules/constant/index.js', `module.exports = require('./inner');`);
  box.write('node_modules/constant/inner.js', `module.exports = ${limit};`);
  if (limit === 3) box.write('local.cjs', '');
}

for (const [limit, head = ''] of [
  ['process.env.LIMIT'],
  ["process['e' + 'nv'].LIMIT"],
  ['globalThis.process?.env.LIMIT'],
  ['global.globalThis.process.env.LIMIT'],
  ['import.meta.env.LIMIT'],
  ['({ ...process.env }).LIMIT'],
  ["Object.getOwnPropertyDescriptor(process.env, 'LIMIT') && process.env.LIMIT"],
  ['env.LIMIT', "import { env } from 'process';"],
  ["require('node:process').env.LIMIT"],
  ["Function('return process')().env.LIMIT"],
  ["new Function('return this')().process.env.LIMIT"],
  ['limit', "import { limit } from 'setting';"],
  ['env.LIMIT', "import { env } from 'modern';"],
  ['process.argv[2].at(-1)'],
  ['parseArgs({ strict: false }).values.limit', "import { parseArgs } from 'node:util';"],
  ['PRESET'],
  ['new Date(0).getHours()'],
  ["readFileSync(at('limit.json'))", FS],
  ["readFileSync.call(fs, at('limit.json'), 'utf8')", FS],
  ["await fs.promises.readFile(at('limit.json'))", FS],
  ['await readFile(`${__dirname}/limit.json`)', "import { readFile } from 'fs/promises';"],
  ["fs.existsSync(at('local.cjs')) ? 3 : 2", FS],
  ["fs.readdirSync(at('folder')).at(-1)", FS],
  ['limit', "import limit from './limit.json';"],
  ["createRequire(import.meta.url)('./limit.json')", "import { createRequire } from 'node:module';"],
  ["(await import(['.', 'limit.json'].join('/'))).default"],
  ["await import('./local.cjs').then(() => 3, () => 2)"],
  ['limit', "import limit from 'constant';"],
]) {
  test.serial(`the hash follows ${head.replace(FS, '')} ${limit}`, async (t) => {
    const box = sandbox(t, { ...PACKAGES, 'm.ts': limited(head, `Number(${limit})`) });
    setLimit(box, 2);
    const [before, again] = [await load(box), await load(box)];
    setLimit(box, 3);
    const after = await load(box);
    t.deepEqual([before, after].map(limitOf), [2, 3]);
    t.is(codeHash(again), codeHash(before));
    t.not(codeHash(after), codeHash(before));
  });
}

test.serial('what no hash can stand for is refused at its line, and runs as ever without one', async (t) => {
  const box = sandbox(t);
  for (const [expression, message] of [
    ['Date.now()', /reads the clock/],
    ['new Date().getHours()', /reads the clock/],
    ['performance.now()', /uses performance\.now/],
    ['process.hrtime.bigint()', /uses process\.hrtime\.bigint/],
    ['Math.random()', /draws random numbers/],
    ['crypto.randomUUID()', /uses crypto\.randomUUID/],
    ["require('crypto').randomInt(3)", /uses crypto\.randomInt/],
    ["require('child_process').execSync('exit 0')", /uses child_process\.execSync/],
    ["await require('util').promisify(require('child_process').exec)('exit 0')", /uses child_process\.exec/],
    ["require('fs').statSync(__filename).size", /uses fs\.statSync/],
    ["require('vm').runInThisContext('process.pid')", /uses vm\.runInThisContext/],
    ["(0, globalThis.eval)('process.pid')", /uses eval/],
    ["(await import('data:text/javascript,export default 3')).default", /imports a data: URL/],
  ]) {
    box.write('m.ts', limited('', expression));
    const { location } = await t.throwsAsync(load(box), { message }, expression);
    t.true(location?.endsWith('m.ts:2'), `${expression}: ${location}`);
    t.not(limitOf(await loadModel(box.path('m.ts'))), undefined);
  }
});

test.serial('a read in build or in a handler is refused, even if the model would catch an error', async (t) => {
  const box = sandbox(t, { ...PACKAGES, 'limit.json': '2' });
  const protocol = (inBuild, inHandler) => `${FS} import { later } from 'setting'; const { env } = process;
    export default { name: 'm', build() { try { ${inBuild} } catch {}
      return { nodes: { A: { state: 0, actions: { go: { limit: 1, run() { try { ${inHandler} } catch {} } } } } } } } };`;
  for (const [read, message] of [
    ['env.UNSET', /reads process\.env\.UNSET after it has loaded/],
    ['later()', /reads process\.env\.OTHER/],
    ['process.cwd()', /reads process\.cwd/],
    ["require('path').resolve('.')", /reads process\.cwd/],
    ["readFileSync(at('absent'))", /reads fs\.readFileSync/],
    ["require('./limit.json')", /reads an import/],
    ["require('./absent.json')", /reads an import/],
  ]) {
    for (const text of [protocol(read, ''), protocol('', read)]) {
      box.write('m.ts', text);
      await t.throwsAsync(check(await load(box)), { message }, text);
      t.is((await check(await loadModel(box.path('m.ts')))).verdict, 'holds');
    }
  }
  // The package read this one as it loaded, so it is in the hash.
  box.write('m.ts', protocol('later.name, env.LIMIT', 'env.LIMIT'));
  t.is((await check(await load(box))).verdict, 'holds');
});

test.serial('two checkouts agree, and what only looks like a read is not refused', async (t) => {
  const head = `// process.env.LIMIT, require('fs')
    import { createHash } from 'node:crypto'; import { join } from 'node:path'; import { id } from 'modern';
    const process = { env: { LIMIT: new Date(0).getTime() + Math.max(1, 2) } };
    createHash('sha1').update(join('a', String(id)));`;
  const files = { ...PACKAGES, 'm.ts': limited(head, 'process.env.LIMIT') };
  const [one, other] = [await load(sandbox(t, files)), await load(sandbox(t, files))];
  t.is(limitOf(one), 2);
  t.is(codeHash(one), codeHash(other));
});
