import test from 'ava';
import { rmSync, symlinkSync } from 'node:fs';
import { check } from '../../../checker/index.js';
import { loadModel, loadSameModel } from '../../../checker/model/load/load-model.js';
import { originOf } from '../../../checker/model/load/origin.js';
import { sandbox } from '../../cli/sandbox.js';
import { limited, limitedCommonJs, limitOf } from './limited.js';

const HELPERS = {
  'b.mjs': 'export const MAX = 3;',
  't.ts': 'export const MAX = 3; export type Size = number; export interface Box {} export declare const GHOST: 3;',
  'c.cjs': 'exports.MAX = 3;',
  'j.json': { MAX: 3 },
  'bare.js': 'const MAX = 3;',
  'star.ts': "export * from './t.js'; export * from './star.js';",
  'barrel.ts': "import { Box } from './t.js'; export { Box }; export { MAX, Size } from './t.js';",
  'over-barrel.ts': "export * from './barrel.js';",
  'api.ts': "export { Protocol, defineProtocol } from 'crashpoint';",
  'node_modules/old/index.js': '#!/usr/bin/env node\nObject.assign(exports, { MAX: 3 });',
  'node_modules/new/package.json': { type: 'module', exports: { import: './main.js' } },
  'node_modules/new/main.js': 'export const MAX = 3;',
};

test('an import that does not exist is an error at its line', async (t) => {
  const box = sandbox(t, HELPERS);
  for (const [name, head, message] of [
    ['m.mjs', "import { LIMIT } from './b.mjs';", /'\.\/b\.mjs' has no export "LIMIT"\. Did you mean "MAX"/],
    ['m.js', "import { UNUSED } from './b.mjs'; const LIMIT = 3;", /no export "UNUSED"/],
    ['m.ts', "import { LIMIT } from './t.js';", /no export "LIMIT"/],
    ['m.ts', "import { make } from './t.js'; const LIMIT = make();", /no export "make"/],
    ['m.ts', "import { valueOf as LIMIT } from './t.js';", /no export "valueOf"/],
    ['m.ts', "import LIMIT from './t.js';", /no default export\. Import a name, such as \{ MAX \}/],
    ['m.ts', "import LIMIT from './bare.js';", /no default export/],
    ['m.ts', "import { Size as LIMIT } from './t.js';", /only a type/],
    ['m.ts', "import { GHOST as LIMIT } from './t.js';", /only a type/],
    ['m.ts', "import { Size as LIMIT } from './over-barrel.js';", /only a type/],
    ['m.ts', "import { Protocol as LIMIT } from './api.js';", /no export "Protocol"/],
    ['m.ts', "import { LIMIT } from './star.js';", /no export "LIMIT"/],
    ['m.ts', "export { LIMIT } from './t.js'; const LIMIT = 3;", /no export "LIMIT"/],
    ['m.mjs', "export { LIMIT } from './b.mjs'; const LIMIT = 3;", /no export "LIMIT"/],
    ['m.ts', "import * as t from './t.js'; const LIMIT = 3, later = () => (t as any).LIMIT;", /no export "LIMIT"/],
    ['m.mjs', "import * as b from './b.mjs'; const { LIMIT } = b;", /no export "LIMIT"/],
    ['m.mjs', "const { LIMIT } = await import('./b.mjs');", /no export "LIMIT"/],
    ['m.mjs', "import { LIMIT } from './c.cjs';", /no export "LIMIT"/],
    ['m.mjs', "import { LIMIT } from './j.json';", /no export "LIMIT"/],
    ['m.mjs', "import { LIMIT } from 'old';", /no export "LIMIT"/],
    ['m.ts', "import { LIMIT } from 'new';", /no export "LIMIT"/],
    ['m.ts', "import { LIMIT } from 'node:fs';", /no export "LIMIT"/],
    ['m.ts', "import { invarient as LIMIT } from 'crashpoint';", /Did you mean "invariant"/],
    ['m.ts', "import LIMIT from 'crashpoint';", /no default export/],
    ['m.ts', "import { LIMIT } from 'crashpoint/kitt';", /Did you mean "crashpoint\/kit"/],
    ['m.ts', "import { LIMIT } from 'absent';", /Cannot find module 'absent'\. Install it/],
    ['m.cjs', "const { LIMIT } = require('./c.cjs');", /no export "LIMIT"/],
    ['m.cjs', "const c = require('./c.cjs'), LIMIT = c.LIMIT;", /no export "LIMIT"/],
    ['m.cjs', "const LIMIT = require('crashpoint').invarient;", /Did you mean "invariant"/],
    ['m.cts', "import c = require('./c.cjs'); const LIMIT = c.LIMIT;", /no export "LIMIT"/],
  ]) {
    box.write(name, (/\.c[jt]s$/.test(name) ? limitedCommonJs : limited)(`\n${head}`));
    const { location } = await t.throwsAsync(loadModel(box.path(name)), { message }, head);
    t.true(location?.endsWith(`${name}:2`), `${head}: ${location}`);
  }
});

test('every ordinary way to import gives the value', async (t) => {
  const box = sandbox(t, {
    ...HELPERS,
    'even.mjs': "import { odd } from './odd.mjs'; export function even(n) { return n === 0 || odd(n - 1); }",
    'odd.mjs': "import { even } from './even.mjs'; export const odd = (n) => n > 0 && even(n - 1), zero = even(0);",
    'slow.mjs': 'await new Promise((go) => setTimeout(go)); export const MAX = 3;',
    'mixed.ts': "import c, { MAX } from './c.cjs'; export const SUM = c.MAX + MAX;",
    'folder/index.ts': 'export default 3;',
  });
  for (const [name, head] of [
    ['m.ts', "import { MAX, Size, Box, Unused } from './t.js'; class B implements Box {} const LIMIT: Size = MAX;"],
    ['m.ts', "import { MAX, Size } from './over-barrel.js'; const LIMIT = MAX as Size;"],
    ['m.ts', "import * as t from './star.js'; const LIMIT: t.Size = t.MAX; type G = typeof t.GHOST;"],
    ['m.ts', "import { Protocol, defineProtocol } from './api.js'; const LIMIT = defineProtocol<Protocol>(3);"],
    ['m.ts', "import { Model, copy } from 'crashpoint'; const LIMIT = copy(3); export { Model };"],
    ['m.ts', "import LIMIT from './folder';"],
    ['m.ts', 'namespace N { export const MAX = 3; } const LIMIT = N.MAX;'],
    ['m.mjs', "import { even } from './even.mjs'; const LIMIT = even(4) && 3;"],
    ['m.mjs', "const [, { MAX: LIMIT }] = await Promise.all([import('./slow.mjs'), import('./slow.mjs')]);"],
    ['m.mjs', "import j from './j.json' with { type: 'json' }; const LIMIT = j.MAX;"],
    ['m.mjs', "import old, { MAX } from 'old'; import * as fresh from 'new'; const LIMIT = old.MAX + MAX - fresh.MAX;"],
    ['m.mjs', "import process from 'node:process'; const __dirname = 3, LIMIT = process.pid && __dirname;"],
    ['m.cjs', "const c = require('./c.cjs'), { OTHER = 0 } = c, LIMIT = (c.LIMIT ?? c.MAX) + OTHER;"],
    ['m.cjs', "const LIMIT = require('./mixed.ts').SUM / 2;"],
    ['m.cjs', "let LIMIT; try { require('./absent'); } catch ({ code }) { LIMIT = code === 'MODULE_NOT_FOUND' && 3; }"],
  ]) {
    box.write(name, (name.endsWith('.cjs') ? limitedCommonJs : limited)(head));
    for (const hashed of [false, true]) t.is(limitOf(await loadModel(box.path(name), { hashed })), 3, head);
  }
});

test('TypeScript gets the source, and never what was once compiled from it', async (t) => {
  const box = sandbox(t, { 'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } } });
  for (const [specifier, output, source] of [
    ['./a.js', 'a.js', 'a.ts'],
    ['./b', 'b.js', 'b.ts'],
    ['./c.mjs', 'c.mjs', 'c.mts'],
    ['./d.cjs', 'd.cjs', 'd.cts'],
    ['./e', 'e/index.js', 'e/index.ts'],
    ['@/f.js', 'f.js', 'f.ts'],
  ]) {
    box.write(output, 'exports.LIMIT = 1;');
    box.write(source, 'export const LIMIT: number = 3;');
    box.write('m.ts', limited(`import { LIMIT } from '${specifier}';`));
    t.is(limitOf(await loadModel(box.path('m.ts'))), 3, specifier);
  }
});

test('a second load sees each edit, and another thread does not take it for the first', async (t) => {
  const box = sandbox(t, { 'one.mjs': 'export default 1;', 'two.mjs': 'export default 2;', 'j.json': '10' });
  symlinkSync('one.mjs', box.path('link.mjs'));
  box.write('m.mjs', limited("import a from './link.mjs'; import b from './j.json';", 'a + b'));
  for (const [limit, edit] of [
    [21, () => box.write('j.json', '20')],
    [23, () => box.write('one.mjs', 'export default 3;')],
    [22, () => (rmSync(box.path('link.mjs')), symlinkSync('two.mjs', box.path('link.mjs')))],
  ]) {
    const origin = originOf(await loadModel(box.path('m.mjs')));
    await t.notThrowsAsync(loadSameModel(origin));
    edit();
    t.is(limitOf(await loadModel(box.path('m.mjs'))), limit);
    await t.throwsAsync(loadSameModel(origin), { message: /has changed since the search began/ });
  }
});

test('CommonJS runs in strict mode, so a write to a frozen state is an error', async (t) => {
  const bump = 'function (s) { s.n = 1; return []; }';
  const model = (next) => `module.exports = { name: 'm', initial: [{ n: 0 }], done: () => true, next: ${next} };`;
  const box = sandbox(t, {
    'a.cjs': model(bump),
    'b.js': model(bump),
    'c.cjs': model("require('./bump')"),
    'bump.js': `module.exports = ${bump};`,
  });
  for (const name of ['a.cjs', 'b.js', 'c.cjs'])
    await t.throwsAsync(check(await loadModel(box.path(name))), { message: /mutates its input/ }, name);
});
