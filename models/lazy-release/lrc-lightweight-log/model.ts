// Costa, Guedes, Sequeira, Neves and Castro, "Lightweight Logging for Lazy Release Consistent Distributed Shared
// Memory", 1996.

import { atEnd, type Property } from '../../../checker/index.js';
import { defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { layoutOf } from '../base/params.js';
import { costMeters, COSTS, coversSections } from '../base/properties.js';
import { recoverableProtocol } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import { Logging } from './logging.js';
import { CurrentPageOnRefetch, NoDiffTag, NoFallBack, NoSentRebuild, NoSyncTick, NoTwinCatchUp } from './mutants.js';
import { Replay } from './recovery.js';
import { PARAMS, type Lightweight } from './types.js';

/** §4.3.1: each transfer is logged once at either end, also after a recovery. */
function logsMirror(): Property {
  return atEnd<Host<Lightweight>>(({ nodes }) => {
    for (const sender of nodes) {
      for (const receiver of nodes.filter((other) => other.id !== sender.id)) {
        const sent = sender.state.log.sent[receiver.id].length;
        const received = receiver.state.log.received[sender.id].length;
        if (sent !== received)
          return `${sender.id} has logged ${sent} transfers to ${receiver.id}, which has logged ${received}.`;
      }
    }
    return true;
  });
}

/** P1's second write falls under the notice of its first, so the second grant carries no new interval. */
const LATE_WRITE = 'w x, w x | pass A, r x';
/** Fig. 4.3: a diff request arrives in P1's second section. */
const LATE_DIFF = 'w x, w y | r x, r y';
/** Fig. 4.4: an acquire makes P1 cut a diff, whose notice is then sent before anyone fetches it. */
const UNSENT_DIFF = 'w x, r y, audit | w y, audit';
/** Fig. 4.2: P2 fetches a page after a collection, and the manager's copy then changes. */
const REFETCH = 'w x, barrier, r x | barrier, inc x';
const REPLAY = 'replay-equivalence';

export default defineModel({
  name: 'lrc-lightweight-log',
  description: 'Lazy release consistency that logs pairs of vector times in the memory of both ends of an acquire',
  params: PARAMS,
  defaults: {
    blindWrites: false,
    programs: `*; ${LATE_WRITE}`,
    managers: 'first',
    pageCopy: 'current',
    lockState: 'durable',
  },
  repairs: { tagGrants: true, pageCopy: 'twin', mergeLostDiffs: true },
  faults: { crashes: 1 },
  rules: { Logging, Replay },
  build(params, context) {
    const { rules, faults, place } = context;
    const crashes = faults.crashes > 0;
    const overlap = params.failures === 'overlapping';
    const logging = new rules.Logging(params, layoutOf(params, place));
    const recovery = new rules.Replay(logging, faults.crashes > 1 && (overlap || params.collectAt > 0));
    const recovers = crashes && coversSections(params, 2);
    const protocol = recoverableProtocol(recovery, context, {
      'logs-mirror': logsMirror(),
      // §1: communication causes no stable write.
      ...costMeters(params, crashes || params.checkpoints > 0 ? Infinity : 0),
      ...sometimesIf({
        'first-phase-acquire': recovers,
        'second-phase-acquire': recovers,
        'diff-rebuilt': crashes && params.programs.includes(UNSENT_DIFF),
        'checkpointed-page-served': crashes && params.collectAt === 1 && params.programs === REFETCH,
        'global-rollback': faults.crashes > 1 && overlap,
      }),
    });
    return { ...protocol, crashes: { overlap } };
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('§4, with a write under an old notice', {
      breaks: 'release-consistency',
      program: LATE_WRITE,
    }),
    'unreported-diff': finding('release-consistency', 'Only those that know a newer interval report their diffs', {
      params: { diffReports: 'as-printed', checkpoints: 1, programs: LATE_DIFF },
    }),
    'current-page-copy': finding('release-consistency', 'A manager hands out the page that it is writing', {
      params: { pageCopy: 'current', collectAt: 1, programs: 'barrier, w y | barrier, r x, r y' },
    }),
    'successive-failures': finding('diffs-available', 'The only node that had fetched a diff crashes too', {
      params: { mergeLostDiffs: false, nodes: 3, programs: 'x=1, barrier, w y | barrier, read x | barrier, r y' },
      faults: { crashes: 2 },
    }),
    'volatile-locks': finding('mutual-exclusion', 'Lock queues come back from the checkpoint', {
      params: { lockState: 'volatile', programs: 'w x, w x | w x' },
    }),
    repaired: repaired('All three repairs, on all programs of two sections and a chosen one'),
    checkpoints: repaired('Independent checkpoints', {
      params: { checkpoints: 1, programs: 'inc x | inc x; w x | r x, r y' },
    }),
    barriers: repaired('A barrier, and a read of all words', {
      program: `inc x y, audit | inc y, audit; ${UNSENT_DIFF}`,
    }),
    collection: repaired('A collection with its checkpoint', { params: { collectAt: 1, programs: REFETCH } }),
    'two-crashes': repaired('Two crashes in turn', { program: 'inc x | inc x', faults: { crashes: 2 } }),
    overlapping: repaired('Overlapping failures take all nodes back to the checkpoint of the last collection', {
      params: { failures: 'overlapping', collectAt: 1, programs: 'w x, barrier | barrier, inc x' },
      faults: { crashes: 2 },
    }),
    costs: published("Measures messages and stable writes on the family's common workload, with no crash", COSTS),
    'no-sync-tick': mutant(NoSyncTick, REPLAY, 'Only a new interval moves logical time', {
      program: 'w y, r x | pass B, w x',
    }),
    'current-page-on-refetch': mutant(
      CurrentPageOnRefetch,
      REPLAY,
      'A page that is asked for again is sent as it is now',
      { params: { collectAt: 1, programs: REFETCH } },
    ),
    'no-diff-tag': mutant(NoDiffTag, 'release-consistency', "The replay ignores the diffs' tags", {
      program: LATE_DIFF,
    }),
    'no-twin-catch-up': mutant(NoTwinCatchUp, 'release-consistency', 'Recovered diffs skip the twin', {
      program: 'w x, pass A | w x, r x',
    }),
    'no-sent-rebuild': mutant(NoSentRebuild, 'logs-mirror', 'sentLog is not rebuilt; one crash shows it', {
      program: 'inc x | inc x',
    }),
    'no-fall-back': beyond('release-consistency', 'Overlapping failures are left to the logs', {
      rules: NoFallBack,
      params: { checkpoints: 1, failures: 'overlapping', programs: 'inc x | inc x' },
      faults: { crashes: 2 },
    }),
  }),
});
