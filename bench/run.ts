// `npm run bench` runs every part in turn, and `npm run bench -- peers memory` only those named.

import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { beside } from './measure.js';

const PARTS = ['reach', 'deep', 'machines', 'peers', 'startup', 'histories', 'memory', 'reductions', 'sample-mutants'];

const wanted = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
const unknown = wanted.find((part) => !PARTS.includes(part));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${PARTS.join(', ')}.`);
  process.exit(2);
}
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const part of wanted) {
  const { status } = spawnSync(process.execPath, ['--import=tsx', beside(`${part}.ts`)], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
