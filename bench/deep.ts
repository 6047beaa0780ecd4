// The release's own models, on every sixth of its deep checks: the release, and today's engine with and without
// reduction. Each runs in a process of its own, on one thread. Name checks to run only those.

import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beside, geometricMean, measure, row, target, type Measured } from './measure.js';
import { projectUsing, releaseRoot, ROOT } from './release.js';

const STRIDE = 6;
const release = releaseRoot();

/** The release's built models, importing today's engine. */
function modelsOnTodaysEngine(): string {
  const project = projectUsing(ROOT);
  symlinkSync(join(ROOT, 'node_modules/ts-pattern'), join(project, 'node_modules/ts-pattern'));
  cpSync(join(release, 'dist/models'), project, { recursive: true });
  for (const file of filesUnder(project).filter((name) => name.endsWith('.js')))
    writeFileSync(file, readFileSync(file, 'utf8').replace(/'(\.\.\/)+checker\/index\.js'/g, "'crashpoint'"));
  return project;
}

function filesUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesUnder(join(folder, entry.name)) : [join(folder, entry.name)],
  );
}

function run(root: string, models: string, id: string, options: object): Measured {
  const file = filesUnder(models).find((name) => name.endsWith(`/${id}/model.js`)) as string;
  const measured = measure([process.execPath, beside('deep-check.mjs'), root, file, JSON.stringify(options)]);
  const verdicts = 'maxSeconds' in options ? /"(holds|incomplete)"/ : /"holds"/;
  if (!verdicts.test(measured.output)) throw new Error(`${id} does not hold: ${measured.output}`);
  return measured;
}

const named = process.argv.slice(2);
const { checks } = JSON.parse(readFileSync(join(release, 'deep.gate.json'), 'utf8'));
const todays = modelsOnTodaysEngine();
const [gains, slowdowns]: number[][] = [[], []];
row('\nseconds', 'release', 'today', 'unreduced, ≥', 'release ÷ today');
for (const [index, { id, model, variant, params, faults }] of checks.entries()) {
  if (named.length > 0 ? !named.includes(id) : index % STRIDE !== 0) continue;
  const options = { variant, params, faults };
  const before = run(release, join(release, 'dist/models'), model, options).seconds;
  const now = run(ROOT, todays, model, options).seconds;
  // All that matters is whether it is quicker, so it is stopped once it is not.
  const unreduced = run(ROOT, todays, model, { ...options, reduction: false, maxSeconds: now }).seconds;
  gains.push(before / now);
  if (now > 1) slowdowns.push(now / unreduced);
  row(id, before, now, unreduced, (before / now).toFixed(2));
}
target(`As fast as the release, over ${gains.length} checks`, geometricMean(gains), 'at least', 2.5);
target('Worst time against no reduction', Math.max(...slowdowns), 'at most', 1.15);
