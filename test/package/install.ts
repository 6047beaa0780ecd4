// Installs the package as a stranger would, in empty folders outside the checkout, and uses it: from the archive of what
// is built, and from the last commit through git. It needs the npm registry. Build first, then:
//
//     npx tsx test/package/install.ts

import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cleanEnvironment } from '../cli/sandbox.js';
import { Reader } from '../docs/follow.js';
import { read as ownFile, ROOT, RUNNERS_PAGE } from '../docs/manual.js';

const scratch = mkdtempSync(join(tmpdir(), 'crashpoint-install-'));

/** `npx` and `npm run` hand down the checkout's own tools and prefix, which a stranger does not have. */
const environment = {
  ...Object.fromEntries(
    Object.entries(cleanEnvironment).filter(
      ([name]) => !/^npm_(package|lifecycle|command|config_(local_prefix|call))/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
  // Were the install to fail, npx must not fetch some other package of this name.
  npm_config_yes: 'false',
};

const TSCONFIG = {
  compilerOptions: { strict: true, module: 'nodenext', target: 'es2022', declaration: true, outDir: 'out' },
};
const TSC = `node "${join(ROOT, 'node_modules/typescript/bin/tsc')}"`;

const USES_TYPES = `import { check, type CheckResult } from 'crashpoint';
import { assertHolds } from 'crashpoint/testing';
import model from './model.js';

export const result: Promise<CheckResult> = assertHolds(model);
// @ts-expect-error The options are typed.
void check(model, { maxStates: 'many' });
`;

/** The module that has each runner's `test`, and the command that runs a file. */
const RUNNERS = {
  'node:test': 'node --import tsx --test',
  vitest: 'npx vitest run',
  // Its cache would give one type of project what was compiled for the other.
  '@jest/globals': 'npx jest --no-cache',
};

const write = (user, name, text) => writeFileSync(join(user.folder, name), text);
const read = (user, name) => readFileSync(join(user.folder, name), 'utf8');

async function inProject(name, source, job) {
  const started = Date.now();
  mkdirSync(join(scratch, name));
  await job(new Reader(join(scratch, name), { ...environment, CRASHPOINT: source }));
  console.log(`ok  ${name} (${((Date.now() - started) / 1000).toFixed(0)} s)`);
}

async function install(user, type) {
  write(user, 'package.json', JSON.stringify({ private: true, type }));
  await user.succeed('npm install --save-dev "$CRASHPOINT" && npx crashpoint init');
}

/** A user who exports what one of our functions returns needs a name for its type, to compile with declarations. */
async function exportEveryResult(user) {
  const entries = Object.keys(JSON.parse(ownFile('package.json')).exports).filter((path) => !path.endsWith('.json'));
  const lines = ['declare function resultOf<F>(f: F): F extends (...values: never[]) => infer R ? Awaited<R> : F;'];
  for (const [at, path] of entries.entries()) {
    const specifier = path.replace('.', 'crashpoint');
    const names = await user.succeed(`node --no-warnings -p "Object.keys(require('${specifier}')).join()"`);
    lines.push(`import * as entry${at} from '${specifier}';`);
    for (const name of names.trim().split(',')) lines.push(`export const ${name}${at} = resultOf(entry${at}.${name});`);
  }
  write(user, 'results.ts', lines.join('\n'));
}

async function useTypes(user) {
  write(user, 'tsconfig.json', JSON.stringify(TSCONFIG));
  write(user, 'types.ts', USES_TYPES);
  await exportEveryResult(user);
  await user.succeed(TSC);
}

async function useStarter(user) {
  await install(user, 'module');
  assert.match(await user.succeed('npx crashpoint gate'), /GATE PASSED/);
  await useTypes(user);
  write(user, 'model.ts', read(user, 'model.ts').replace(/^.*Delete this line.*\n/m, ''));
  assert.match(await user.type('npx crashpoint gate'), /breaks durable[^]*GATE FAILED/);
  assert.equal(user.code, 1);
  assert.match(read(user, 'crashpoint-reports/one-crash.html'), /the client read 0/);
}

async function useRunners(user) {
  await install(user, 'commonjs');
  await user.follow(ownFile(RUNNERS_PAGE));
  for (const type of ['commonjs', 'module']) {
    write(user, 'package.json', JSON.stringify({ ...JSON.parse(read(user, 'package.json')), type }));
    for (const [module, command] of Object.entries(RUNNERS)) {
      write(user, 'entries.test.ts', `import { test } from '${module}';\n${ownFile('test/package/entry-points.ts')}`);
      assert.match(
        await user.succeed(`NO_COLOR=1 ${command} entries.test.ts`),
        /pass 3|3 passed/,
        `${module}, ${type}`,
      );
    }
  }
}

async function useTutorial(user) {
  await user.follow(ownFile('docs/guide/tutorial.md'));
  await useTypes(user);
  // The catalogue is part of the package, and the tests are not.
  await user.succeed('npx crashpoint check two-phase-commit');
  assert.ok(!existsSync(join(user.folder, 'node_modules/crashpoint/test')));
}

try {
  await new Reader(ROOT, environment).succeed(`npm pack --ignore-scripts --pack-destination "${scratch}"`);
  const archive = join(scratch, readdirSync(scratch)[0]);
  const outcomes = await Promise.allSettled([
    inProject('module-from-git', `git+${pathToFileURL(ROOT)}`, useStarter),
    inProject('commonjs-tutorial', archive, useTutorial),
    inProject('runners', archive, useRunners),
  ]);
  for (const { reason } of outcomes) if (reason) throw reason;
} finally {
  rmSync(scratch, { recursive: true });
}
