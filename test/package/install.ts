// Installs the package as a stranger would, in empty folders outside the checkout, and uses it. It tests the last commit
// of this repository, or of the one that is named, and needs the npm registry.
//
//     npx tsx test/package/install.ts [REPOSITORY]

import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { cleanEnvironment } from '../cli/sandbox.js';
import { Reader } from '../docs/follow.js';

const repository = resolve(process.argv[2] ?? fileURLToPath(new URL('../..', import.meta.url)));
const scratch = mkdtempSync(join(tmpdir(), 'crashpoint-install-'));
const clone = join(scratch, 'clone');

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

const TSCONFIG = { compilerOptions: { strict: true, module: 'nodenext', target: 'es2022', noEmit: true } };

const USES_TYPES = `import { check, type CheckResult } from 'crashpoint';
import { assertHolds } from 'crashpoint/testing';
import model from './model.js';

export const result: Promise<CheckResult> = assertHolds(model);
// @ts-expect-error The options are typed.
void check(model, { maxStates: 'many' });
`;

async function inProject(name, source, job) {
  const started = Date.now();
  mkdirSync(join(scratch, name));
  await job(new Reader(join(scratch, name), { ...environment, CRASHPOINT: source }));
  console.log(`ok  ${name} (${((Date.now() - started) / 1000).toFixed(0)} s)`);
}

async function useStarter(user, { type, typed }) {
  const path = (name) => join(user.folder, name);
  writeFileSync(path('package.json'), JSON.stringify({ private: true, type }));
  await user.succeed('npm install --save-dev "$CRASHPOINT"');
  if (typed) writeFileSync(path('tsconfig.json'), JSON.stringify(TSCONFIG));
  await user.succeed('npx crashpoint init');
  assert.match(await user.succeed('npx crashpoint check model.ts'), /^HOLDS/);
  assert.match(await user.succeed('npx crashpoint gate'), /GATE PASSED/);

  const load = type === 'module' ? 'await import' : 'require';
  writeFileSync(path('load.js'), `console.log(typeof (${load}('crashpoint/testing')).assertHolds);`);
  assert.match(await user.succeed('node load.js'), /^function$/m);
  if (typed) {
    writeFileSync(path('types.ts'), USES_TYPES);
    await user.succeed('node ../clone/node_modules/typescript/bin/tsc');
  }

  writeFileSync(path('model.ts'), readFileSync(path('model.ts'), 'utf8').replace(/^.*Delete this line.*\n/m, ''));
  assert.match(await user.type('npx crashpoint gate'), /breaks durable[^]*GATE FAILED/);
  assert.equal(user.code, 1);
  assert.match(readFileSync(path('crashpoint-reports/one-crash.html'), 'utf8'), /the client read 0/);
}

try {
  await inProject('clone', repository, async (user) => {
    await user.succeed('git clone --quiet "$CRASHPOINT" .');
    await user.succeed('npm ci --ignore-scripts && npm pack --pack-destination ..');
  });
  const archive = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
  for (const type of ['module', 'commonjs']) {
    for (const typed of [true, false]) {
      const fromGit = type === 'module' && !typed;
      const name = `${fromGit ? 'git' : 'archive'}-${type}-${typed ? 'with' : 'without'}-tsconfig`;
      await inProject(name, fromGit ? `git+${pathToFileURL(clone)}` : archive, (user) =>
        useStarter(user, { type, typed }),
      );
    }
  }
  await inProject('tutorial', archive, async (user) => {
    await user.follow(readFileSync(join(clone, 'docs/guide/tutorial.md'), 'utf8'));
    writeFileSync(join(user.folder, 'tsconfig.json'), JSON.stringify(TSCONFIG));
    await user.succeed('node ../../clone/node_modules/typescript/bin/tsc');
    // The catalogue is part of the package, and the tests are not.
    await user.succeed('npx crashpoint check two-phase-commit');
    assert.ok(!existsSync(join(user.folder, 'node_modules/crashpoint/test')));
  });
} finally {
  rmSync(scratch, { recursive: true });
}
