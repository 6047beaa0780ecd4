// Park and Yeom, "An Efficient Logging Scheme for Lazy Release Consistent Distributed Shared Memory Systems".

import { assertion, cost, type Property } from '../../../checker/index.js';
import { defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { layoutOf } from '../base/params.js';
import { COSTS, coversSections } from '../base/properties.js';
import { recoverableProtocol } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import { Logging } from './logging.js';
import { CollectionDropsDiffs, GrantBeforeFlush, LogErased } from './mutants.js';
import { NoFlushOnGrant, NoNoticeLog, UnboundedReplayFetch } from './mutants.js';
import { Replay } from './recovery.js';
import { PARAMS } from './types.js';

/** §3.1, §4: only a grant causes a flush, so there are no more flushes than remote acquires. */
function flushCost(): Property {
  return cost<Host>({
    stableWrites: (key) => key === 'stable',
    atMost(world) {
      if (world.faults.crashes > 0 || world.nodes.some(({ state }) => state.crossed > 0)) return Infinity;
      const locks = Object.keys(world.nodes[0].state.locks);
      return locks.reduce((grants, lock) => grants + world.cell(lock).tenures.length, 0);
    },
  });
}

const HANDOVER = { program: 'inc x | inc x' };
const TAKING_TURNS = 'inc x, inc x | inc x';
/** P2 first touches the page after a collection has discarded the diff that it needs. */
const REFETCH = 'w x, barrier, r x | barrier, inc x';
const REPLAY = 'replay-equivalence';

export default defineModel({
  name: 'lrc-reduced-stable-log',
  description: 'Lazy release consistency that flushes only vector times and notices, at a grant that follows a write',
  params: PARAMS,
  defaults: { blindWrites: false, managers: 'first', fetchFrom: 'creators', lockState: 'durable' },
  repairs: {
    diffs: 'eager',
    flagIncrements: true,
    flagNestedAcquires: true,
    barrierFlush: 'always',
    collectedCopies: true,
  },
  faults: { crashes: 1 },
  rules: { Logging, Replay },
  build(params, context) {
    const { rules, faults, place } = context;
    const crashes = faults.crashes > 0;
    const shares = coversSections(params, 2);
    const recovery = new rules.Replay(new rules.Logging(params, layoutOf(params, place)));
    const protocol = recoverableProtocol(recovery, context, {
      'logged-before-grant': assertion(),
      ...(params.lockState === 'durable' && { 'flush-cost': flushCost() }),
      ...sometimesIf({
        flush: shares,
        'acquire-replayed': crashes && shares,
        'diff-replayed': crashes && params.programs === TAKING_TURNS,
        'collected-diff-fetched': crashes && params.collectAt === 1 && params.programs.includes(REFETCH),
        'both-replaying': faults.crashes > 1 && params.programs === TAKING_TURNS,
      }),
    });
    // The paper does not say how a node that crashes in the middle of a collection rejoins it.
    protocol.crashes = { when: ({ state }) => state.collection !== 'under-way' };
    return protocol;
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('§3, on all programs of two sections', { breaks: 'logged-before-grant' }),
    'flag-cleared-early': finding('no-orphans', 'A grant of B clears WSL in the middle of a section under A', {
      params: { flagIncrements: false, programs: 'inc x | pass B, inc x' },
    }),
    'lazy-diffs': finding('no-orphans', 'Diffs are cut when a request arrives', {
      params: { diffs: 'lazy', programs: 'w x, inc y | r x, inc y' },
    }),
    'reader-behind-barrier': finding('release-consistency', 'A barrier flushes only after a write', {
      params: { barrierFlush: 'if-written', programs: 'barrier, w x | r x, barrier' },
    }),
    'no-barrier-flush': finding('no-orphans', 'A barrier never flushes', {
      params: { barrierFlush: 'never', programs: 'barrier, read x, w y | carry y x, barrier' },
    }),
    'nested-reader': finding('release-consistency', 'An acquire inside another section is logged like any other', {
      params: { flagNestedAcquires: false, checkpoints: 1 },
      program: 'acq A, read x, r y, rel A | acq A, write x, w y, rel A',
    }),
    'unlogged-page-copy': finding('no-orphans', 'After a collection, a manager hands out its page with later writes', {
      params: { collectedCopies: false, collectAt: 1, programs: 'barrier, inc y | barrier, r x, inc y' },
    }),
    'volatile-locks': finding('mutual-exclusion', 'Lock queues come back from the checkpoint', {
      params: { lockState: 'volatile', programs: 'w x, w x | w x' },
    }),
    repaired: repaired('All five repairs, on all programs of two sections'),
    'last-entry': repaired('The replay ends with the last stable entry', {
      params: { replayEnd: 'last-entry', programs: 'inc x y | inc y' },
    }),
    checkpoints: repaired('A checkpoint at any point', {
      params: { checkpoints: 1, programs: 'inc x | inc x; w x | r x, r y' },
    }),
    barriers: repaired('A barrier, and then a read of every word', { program: 'inc x y, audit | inc y, audit' }),
    collection: repaired('A barrier with a garbage collection', {
      params: { collectAt: 1, programs: `${REFETCH}; barrier, inc y | barrier, r x, inc y` },
    }),
    'two-crashes': repaired('A reader and its writer may be down together', {
      program: TAKING_TURNS,
      faults: { crashes: 2 },
    }),
    costs: published("Measures messages and flushes on the family's common workload, with no crash", COSTS),
    'no-flush-on-grant': mutant(NoFlushOnGrant, 'no-orphans', 'A grant flushes nothing', HANDOVER),
    'grant-before-flush': mutant(GrantBeforeFlush, 'diffs-available', 'The flush follows the grant', HANDOVER),
    'no-notice-log': mutant(NoNoticeLog, REPLAY, 'Entries name no pages', { program: 'r x, inc x | w x, r x' }),
    'unbounded-replay-fetch': mutant(UnboundedReplayFetch, REPLAY, 'A miss in replay gets all diffs', HANDOVER),
    'gc-drops-diffs': mutant(CollectionDropsDiffs, REPLAY, 'A collection saves no diffs', {
      params: { collectAt: 1, programs: REFETCH },
    }),
    'log-erased': beyond('no-orphans', 'A crash erases the stable log', {
      rules: LogErased,
      program: 'inc x | inc x',
    }),
  }),
});
