// The models of the first release stand for those that users have written since. With nothing changed but their import,
// they must type-check against the built package, and each variant must run. Build first, then:
//
//     npx tsx test/package/release-models.ts

import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const RELEASE = '3934a73';
/** Enough to run each variant's rules, and few enough for hundreds of variants. */
const MAX_STATES = 100;
/** The property that a variant breaks, where the release gave a wrong verdict. */
const CORRECTED = {
  // There an idle timeout waited for a partition to heal, so none could outlast a node's retries.
  'plurix-token-commit/partition': 'no-reset',
};
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

if (spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: ROOT }).status !== 0) {
  console.error(`SKIPPED: the release's models were NOT tested, as this checkout lacks the commit ${RELEASE}.`);
  console.error('Fetch the whole history with: git fetch --unshallow');
  process.exit(0);
}

const project = mkdtempSync(join(tmpdir(), 'crashpoint-release-'));
const path = (...names) => join(project, ...names);
const filesUnder = (folder) => readdirSync(path(folder), { recursive: true }).map((name) => path(folder, name));

function setUpProject() {
  execFileSync('git', ['archive', '--output', path('models.tar'), RELEASE, 'models'], { cwd: ROOT });
  execFileSync('tar', ['-xf', 'models.tar'], { cwd: project });
  for (const file of filesUnder('models').filter((name) => name.endsWith('.ts')))
    writeFileSync(file, readFileSync(file, 'utf8').replace(/'(\.\.\/)+checker\/index\.js'/g, "'crashpoint'"));
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/crashpoint'));
  for (const name of ['@types', 'ts-pattern'])
    symlinkSync(join(ROOT, 'node_modules', name), path('node_modules', name));
  writeFileSync(path('package.json'), JSON.stringify({ type: 'module' }));
  const { compilerOptions } = JSON.parse(execFileSync('git', ['show', `${RELEASE}:tsconfig.json`], { cwd: ROOT }));
  writeFileSync(path('tsconfig.json'), JSON.stringify({ compilerOptions, include: ['models'] }));
  writeFileSync(path('check.js'), "export { check } from 'crashpoint';");
}

try {
  setUpProject();
  const tsc = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: project });
  assert.equal(tsc.status, 0, `The release's models no longer type-check:\n${tsc.stdout}${tsc.stderr}`);

  const { check } = await import(pathToFileURL(path('check.js')).href);
  const modules = filesUnder('dist/models').filter((file) => basename(file) === 'model.js');
  const verdicts = { holds: 0, violated: 0, incomplete: 0 };
  for (const file of modules) {
    const { default: model } = await import(pathToFileURL(file).href);
    for (const [variant, { violates }] of Object.entries(model.variants)) {
      const name = `${model.name}/${variant}`;
      const { verdict, reason, counterexample, unmet, states } = await check(model, {
        variant,
        maxStates: MAX_STATES,
      }).catch((error) => assert.fail(`${name} no longer runs: ${error.message}`));
      verdicts[verdict]++;
      if (verdict === 'incomplete') assert.ok(states >= MAX_STATES, `${name} stopped early: ${reason}`);
      else
        assert.equal(
          counterexample?.property ?? unmet[0],
          CORRECTED[name] ?? violates,
          `${name} has another verdict: ${reason ?? verdict}`,
        );
    }
  }
  assert.ok(verdicts.holds > 0 && verdicts.violated > 0, 'Some variants must finish under the cap.');
  const { holds, violated, incomplete } = verdicts;
  console.log(
    `ok  ${modules.length} models of the release type-check. Of their variants, ${holds} hold and ${violated} fail ` +
      `as expected, and ${incomplete} run up to ${MAX_STATES} states.`,
  );
} finally {
  rmSync(project, { recursive: true });
}
