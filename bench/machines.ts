// The breadth-first searches against the release: two machines, and a protocol whose liveness needs its full graph.

import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { beside, check, checkWith, row, target, type Checked } from './measure.js';
import { projectUsing, releaseBin, releaseRoot, yardstick } from './release.js';

const PAXOS_COMMIT_STATES = 1_321_761;

function show(name: string, checked: Checked, states: number): number {
  const { result, seconds, cpuSeconds, bytes } = checked;
  if (result.verdict !== 'holds' || result.states !== states)
    throw new Error(
      `${name}: expected "holds" with ${states} states, but got "${result.verdict}" with ${result.states}`,
    );
  row(name, states, seconds.toFixed(1), cpuSeconds.toFixed(1), Math.round(bytes / 2 ** 20));
  return seconds;
}

/** How many times as fast as the release it is, on one thread and on two. */
function againstRelease(file: string): [number, number] {
  const copy = join(projectUsing(releaseRoot()), file);
  copyFileSync(beside(file), copy);
  const release = checkWith(releaseBin(), copy, '--workers', 2);
  const { states } = release.result;
  const before = show(`${file}, the release`, release, states);
  const on = (workers: number): number =>
    before / show(`${file}, --workers ${workers}`, check(beside(file), '--workers', workers), states);
  return [on(1), on(2)];
}

row('\nMachines and full graphs', 'states', 'seconds', 'processor s', 'MB');
const [machineAlone, machineShared] = againstRelease('job-queue.mjs');
const [graphAlone, graphShared] = againstRelease('token-ring.mjs');
const paxosCommit = join(process.env.CRASHPOINT_PROTOCOLS ?? '', 'paxos-commit.mjs');
if (existsSync(paxosCommit)) {
  const seconds = show('paxos-commit.mjs, --workers 2', check(paxosCommit, '--workers', 2), PAXOS_COMMIT_STATES);
  const yardsticks = seconds / yardstick();
  if (!Number.isNaN(yardsticks)) target('Paxos Commit, in yardsticks', yardsticks, 'at most', 5);
} else console.log('Skipped Paxos Commit: CRASHPOINT_PROTOCOLS names no folder with paxos-commit.mjs.');
target('A machine of arrays and records, times the release', machineShared, 'at least', 2.5);
console.log(`The same on one thread: ${machineAlone.toFixed(2)}`);
console.log(`A full graph, times the release: ${graphShared.toFixed(2)}, and ${graphAlone.toFixed(2)} on one thread`);
