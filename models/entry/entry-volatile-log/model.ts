// Neves, Castro and Guedes, "A Checkpoint Protocol for an Entry Consistent Shared Memory System", 1994.

import { defineModel } from '../../../checker/kit/index.js';
import { NoAbortCheck, NoDummyShipping, NoInvalidSet, NoRequestResend, NoThreadSetRebuild } from './mutants.js';
import { build } from './protocol.js';
import { VolatileLog } from './recovery.js';
import { PARAMS } from './types.js';

const OVERLAPPING = { overlap: true, sections: 2, checkpoints: 0 };
/** P3 can read a version that P2 made from one that only P1 has logged. */
const LOST_VERSION = { ...OVERLAPPING, processes: 3, pattern: '| inc x | r x' };
/** P2 can come back to a copy that P1 has outdated. */
const STALE_READER = 'inc x | r x, r x';

export default defineModel({
  name: 'entry-volatile-log',
  description:
    "Entry consistency in which each version is logged in its producer's memory, and a failed process replays",
  params: PARAMS,
  repairs: {
    invalidateInReplay: true,
    dropReadCopies: true,
    dummiesHaveVersions: true,
    abortOnLateFailure: true,
    abortOnGap: true,
  },
  faults: { crashes: 1 },
  rules: VolatileLog,
  build,
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('The rules of §4', { breaks: 'mutual-exclusion' }),
    repaired: repaired('All five repairs'),
    'two-threads': repaired('P1 has two threads', { params: { threads: 2, sections: 2 } }),
    'second-failure': repaired('A second failure follows a recovery', {
      params: { sections: 2, checkpoints: 0 },
      faults: { crashes: 2 },
    }),
    'overlapping-failures': repaired('Two failures may overlap', { params: OVERLAPPING, faults: { crashes: 2 } }),

    'unsent-invalidations': finding('entry-consistency', 'A writer fails between its grant and its invalidations', {
      params: { invalidateInReplay: false, processes: 3, checkpoints: 0, pattern: '| inc x | r x, r x' },
    }),
    'restored-copy': finding('entry-consistency', 'A checkpoint brings back a copy that has been invalidated', {
      params: { dropReadCopies: false, pattern: STALE_READER },
    }),
    'local-order': finding('replay-equivalence', 'One local dependency cannot put a write after two readers', {
      params: { dummiesHaveVersions: false, threads: 2, checkpoints: 0, pattern: 'r x, inc x | r x | r x' },
    }),
    'late-failure': finding('entry-consistency', 'A process fails after its reply to one that is still recovering', {
      params: { ...OVERLAPPING, abortOnLateFailure: false, pattern: 'inc x | r x' },
      faults: { crashes: 2 },
    }),
    'discarded-grant': finding('progress', 'The discarded part of a LogList holds the ownership of an object', {
      params: { ...OVERLAPPING, abortOnGap: false, processes: 3, objects: 2, pattern: '| r y, inc x |' },
      faults: { crashes: 2 },
    }),
    'invalid-set-as-printed': finding('entry-consistency', 'A recovered process keeps an object that it gave away', {
      params: { disownGivenObjects: false },
    }),
    'detect-after-one-failure': finding('no-abort', 'The test for multiple failures runs after every failure', {
      params: { alwaysDetect: true, objects: 2, checkpoints: 0, processes: 3, pattern: 'r y | r x | inc y' },
    }),
    'checkpoint-while-blocked': finding('progress', 'A checkpoint is taken while a thread waits for an object', {
      params: { checkpointWhileBlocked: true },
    }),

    'no-dummy-shipping': mutant(NoDummyShipping, 'entry-consistency', 'Dummy entries stay where they are'),
    // Dropping all read-only copies would hide this mutant. Without checkpoints that repair is not needed.
    'no-invalid-set': mutant(NoInvalidSet, 'entry-consistency', 'A replayed copy is never invalidated', {
      params: { dropReadCopies: false, checkpoints: 0, pattern: STALE_READER },
    }),
    'no-request-resend': mutant(NoRequestResend, 'deadlock', 'A survivor does not reissue its request'),
    'no-threadset-rebuild': mutant(NoThreadSetRebuild, 'entry-consistency', 'Recovered log entries name no acquirers', {
      params: { checkpoints: 0, pattern: 'r x | inc x' },
      faults: { crashes: 2 },
    }),
    'no-abort-check': mutant(NoAbortCheck, 'entry-consistency', 'The test of §4.5 never aborts', {
      params: LOST_VERSION,
      faults: { crashes: 2 },
    }),
    'abort-as-failure': beyond('no-abort', 'Two failures overlap, and an abort counts as a failure', {
      params: { ...LOST_VERSION, abortsAllowed: false, abortOnLateFailure: false },
      faults: { crashes: 2 },
    }),
  }),
});
