// Raft, Paxos and ABD as a new user wrote them: against the release, and at textbook bounds. They are not part of this
// repository, so CRASHPOINT_PROTOCOLS must name their folder.

import { join } from 'node:path';
import { check, checkWith, geometricMean, row, target } from './measure.js';
import { protocolsUsing, releaseBin, releaseRoot, ROOT } from './release.js';

const AGAINST_RELEASE = ['raft.ts', 'paxos.ts --crashes 4', 'abd.ts --set operations=2 --crashes 1'];
const TEXTBOOK = [
  ['raft.ts --set terms=4 --crashes 0', 'holds'],
  ['raft.ts --set terms=3 --crashes 1', 'holds'],
  ['raft.ts --variant figure-8', 'violated'],
  ['paxos.ts --set proposers=3 --crashes 1', 'holds'],
  ['abd.ts --set operations=3', 'holds'],
];
const MOST_YARDSTICKS = 6;

const [old, today] = [protocolsUsing(releaseRoot()), protocolsUsing(ROOT)];
if (old === undefined || today === undefined) {
  console.log('\nSKIPPED: set CRASHPOINT_PROTOCOLS to the folder of raft.ts, paxos.ts and abd.ts.');
  process.exit(0);
}

function inProject(project: string, command: string): string[] {
  const [file, ...flags] = command.split(' ');
  return [join(project, file), ...flags];
}

row('\none thread', 'release, s', 'today, s', 'release ÷ today');
const times = AGAINST_RELEASE.map((command) => {
  // The first load of a model compiles it.
  checkWith(releaseBin(), ...inProject(old, command), '--max-states', 1);
  check(...inProject(today, command), '--max-states', 1);
  const before = checkWith(releaseBin(), ...inProject(old, command), '--workers', 1);
  const now = check(...inProject(today, command), '--workers', 1);
  if (now.result.verdict !== 'holds') throw new Error(`${command} does not hold`);
  row(command, before.seconds, now.seconds, (before.seconds / now.seconds).toFixed(1));
  return { before: before.seconds, now: now.seconds };
});
target('As fast as the release', geometricMean(times.map(({ before, now }) => before / now)), 'at least', 8);

const yardstick = times[0].before;
row('\ntwo threads', 'verdict', 'stored', 'seconds', 'yardsticks');
const yardsticks = TEXTBOOK.map(([command, expected]) => {
  const limit = ['--max-seconds', Math.ceil(2 * MOST_YARDSTICKS * yardstick)];
  const { result, seconds } = check(...inProject(today, command), '--workers', 2, ...limit);
  row(command, result.verdict, result.states, seconds, (seconds / yardstick).toFixed(2));
  return result.verdict === expected ? seconds / yardstick : Infinity;
});
target('Most yardsticks', Math.max(...yardsticks), 'at most', MOST_YARDSTICKS);
