// §4 of Suri, Janssens and Fuchs, "Reduced Overhead Logging for Rollback Recovery in Distributed Shared Memory", 1995.

import { assertion } from '../../../checker/index.js';
import { defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { layoutOf } from '../base/params.js';
import { COSTS, coversSections } from '../base/properties.js';
import { recoverableProtocol } from '../base/protocol.js';
import { Logging } from './logging.js';
import { NoDiffRecord, NoLockFlush, NoNoticeRecord, ServeWhileRecovering } from './mutants.js';
import { Replay } from './recovery.js';
import { PARAMS } from './types.js';

/** A holder can miss after the other node's request has arrived. */
const TAKING_TURNS = 'inc x, inc x | inc x';
const TURNS = { program: TAKING_TURNS };
/** P2 can fetch and overwrite P1's first write before P1 makes its second. */
const TWO_WORDS = 'w x, w y | w x, r y, r x';
const CONSISTENCY = 'release-consistency';

export default defineModel({
  name: 'lrc-notice-diff-log',
  description: 'Lazy release consistency that logs received notices and diffs, and flushes when it serves a request',
  params: PARAMS,
  defaults: { managers: 'first', fetchFrom: 'creators', lockState: 'durable' },
  repairs: { diffs: 'eager', flushAt: 'grant' },
  faults: { crashes: 1 },
  rules: { Logging, Replay },
  build(params, context) {
    if (params.collectAt > 0) throw new Error('This protocol never collects notices or diffs. Leave collectAt at 0.');
    const { rules, faults, place } = context;
    const crashes = faults.crashes > 0;
    const shares = coversSections(params, 2);
    return recoverableProtocol(new rules.Replay(new rules.Logging(params, layoutOf(params, place))), context, {
      'replay-follows-log': assertion(),
      'local-recovery': assertion(),
      ...sometimesIf({
        flush: shares,
        'acquire-replayed': crashes && shares,
        'miss-replayed': crashes && (params.programs === TAKING_TURNS || coversSections(params, 3)),
      }),
    });
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('Fig. 3, on all programs of two sections', { breaks: CONSISTENCY }),
    'flush-before-wait': finding(CONSISTENCY, 'The flush comes when a request arrives', {
      params: { flushAt: 'request', programs: TAKING_TURNS },
    }),
    'diffs-on-request': finding(CONSISTENCY, 'Diffs are cut when a request arrives', {
      params: { diffs: 'lazy', programs: TWO_WORDS },
    }),
    'ends-with-log': finding('diffs-available', 'Recovery ends with the last record', {
      params: { replayEnd: 'last-record', programs: 'w x | r x' },
    }),
    'unlogged-page': finding('replay-equivalence', 'A first miss fetches the page', {
      params: { firstTouch: 'manager-copy', programs: 'w x, r x | r x' },
    }),
    'volatile-locks': finding('mutual-exclusion', 'Lock state comes from checkpoint and replay alone', {
      params: { lockState: 'volatile', programs: 'w x, w x | w x' },
    }),
    repaired: repaired('All programs of two sections'),
    'longer-programs': repaired('Programs of three and five sections', {
      program: `${TWO_WORDS}; inc x y, r y | inc y`,
    }),
    'three-nodes': repaired('All programs of two sections on three nodes, and a chain of three', {
      params: { nodes: 3, programs: '*; w x | inc x | r x' },
    }),
    checkpoints: repaired('A checkpoint at any point', { params: { checkpoints: 1, programs: TAKING_TURNS } }),
    barriers: repaired('A barrier, and then a read of every word', { program: 'inc x y, audit | inc y, audit' }),
    'two-crashes': repaired('Two crashes, which may overlap', { program: TAKING_TURNS, faults: { crashes: 2 } }),
    costs: published("Measures messages and flushes on the family's common workload, with no crash", COSTS),
    'no-notice-record': mutant(NoNoticeRecord, 'replay-equivalence', "An acquire's record is empty", TURNS),
    'no-diff-record': mutant(NoDiffRecord, 'replay-equivalence', "A miss's record is empty", TURNS),
    'no-flush-on-acquire-request': mutant(NoLockFlush, 'diffs-available', 'The Acquire Server does not flush', TURNS),
    'serve-while-recovering': mutant(
      ServeWhileRecovering,
      CONSISTENCY,
      'Diff requests are answered during a replay',
      TURNS,
    ),
    'racy-program': beyond(CONSISTENCY, 'A read without its lock', {
      program: 'w x | read x',
      faults: { crashes: 0 },
    }),
  }),
});
