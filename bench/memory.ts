// Memory and time for each state, as one exact search on one thread grows. The memory is the whole process's peak.

import { check, row, target } from './measure.js';

const MODEL = ['two-phase-commit', '--set', 'participants=7', '--crashes', 2, '--no-reduction'];
/** The table doubles just before 13 million, so that is the worst case. */
const SIZES = [1e6, 10e6, 13e6, 100e6];

row('\nstates', 'MB', 'bytes a state', 'µs a state');
const runs = SIZES.map((size) => {
  const { bytes, cpuSeconds, seconds, result } = check(...MODEL, '--max-states', size);
  // Without the start of the process, which would flatter the larger runs.
  const micros = ((cpuSeconds * (result.seconds / seconds)) / result.states) * 1e6;
  row(
    result.states.toLocaleString('en-US'),
    Math.round(bytes / 2 ** 20),
    (bytes / result.states).toFixed(1),
    micros.toFixed(2),
  );
  return { bytes, perState: bytes / result.states, micros };
});
const [smallest, largest] = [runs[0], runs[runs.length - 1]];
target(
  'Most bytes a state, from 10 million',
  Math.max(...runs.slice(1).map(({ perState }) => perState)),
  'at most',
  24,
);
target('GB at 100 million', largest.bytes / 2 ** 30, 'at most', 8);
target('Time a state at 100 million against 1 million', largest.micros / smallest.micros, 'at most', 2);
