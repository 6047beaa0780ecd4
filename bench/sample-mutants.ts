// Runs `sample`, with its default runs and seed 1, on every mutant of the catalogue, and says which it catches.
//
//     npx tsx bench/sample-mutants.ts [ID | ID:VARIANT]...

import { variantsOf } from '../checker/model/model.js';
import { sample } from '../checker/testing/sampling/sample.js';
import { loadSource } from '../catalogue/sources.js';
import { catalogue } from '../models/index.js';

const wanted = process.argv.length > 2 ? process.argv.slice(2) : [...catalogue().keys()];
let [caught, total] = [0, 0];
for (const [id, only] of wanted.map((text) => text.split(':'))) {
  const model = await loadSource(id);
  for (const [variant, { kind, violates }] of Object.entries(variantsOf(model))) {
    if (only === undefined ? kind !== 'mutant' : variant !== only) continue;
    const before = process.cpuUsage();
    const { counterexample, runs } = await sample(model, { variant, seed: 1 });
    const { user, system } = process.cpuUsage(before);
    const found = counterexample && `${counterexample.property} in ${counterexample.steps.length} steps`;
    total++;
    if (counterexample) caught++;
    console.log(
      [
        counterexample ? 'caught' : 'MISSED',
        `${id}:${variant}`.padEnd(56),
        `${runs} runs`.padStart(11),
        `${((user + system) / 1e6).toFixed(1)} CPU s`.padStart(11),
        found ?? '',
        counterexample?.property === violates ? '' : `(check reports ${violates})`,
      ]
        .join('  ')
        .trimEnd(),
    );
  }
}
console.log(`${caught} of ${total} caught`);
process.exitCode = caught === total ? 0 : 1;
