// Park and Yeom, "An Efficient Logging Scheme for Lazy Release Consistent Distributed Shared Memory Systems".

import {
  assertion,
  cost,
  defineProtocol,
  type BuildContext,
  type Property,
  type Protocol,
  type Variant,
} from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { costMeters, costsVariant, coversSections, memoryClaims, recoveryClaims } from '../base/properties.js';
import { layoutOf, LRC_CHOICES, LRC_DEFAULTS, LRC_MINIMUMS, recoverableProtocol } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import {
  CollectionDropsDiffs,
  GrantBeforeFlush,
  LogErased,
  NoFlushOnGrant,
  NoNoticeLog,
  UnboundedReplayFetch,
} from './mutants.js';
import { ReducedStableLog } from './rules.js';
import type { Params, Reduced } from './types.js';

type Types = Host<Reduced>;

/** §3.1, §4: only a grant causes a flush, so there are no more flushes than remote acquires. */
function flushCost(): Property {
  return cost<Types>({
    stableWrites: (key) => key === 'stable',
    atMost(world) {
      if (world.faults.crashes > 0 || world.nodes.some(({ state }) => state.crossed > 0)) return Infinity;
      const locks = Object.keys(world.nodes[0].state.locks);
      return locks.reduce((grants, lock) => grants + world.cell(lock).tenures.length, 0);
    },
  });
}

function buildWith(Rules: typeof ReducedStableLog) {
  return (params: Params, context: BuildContext): Protocol<Types> => {
    const { crashes } = context.faults;
    const shares = coversSections(params, 2);
    const recovers = crashes > 0 && shares;
    const protocol = recoverableProtocol(new Rules(params, layoutOf(params, context.place)), context, {
      ...memoryClaims(),
      ...recoveryClaims(),
      'logged-before-grant': assertion(),
      ...(params.lockState === 'durable' && { 'flush-cost': flushCost() }),
      ...costMeters(params),
      ...witnessesOf({
        flush: shares,
        recovery: crashes > 0,
        'checkpoint-restored': crashes > 0 && params.checkpoints > 0,
        'acquire-after-recovery': recovers,
        'acquire-replayed': recovers,
        'barrier-replayed': crashes > 0 && /audit|barrier/.test(params.programs),
        'diff-replayed': crashes > 0 && params.programs === TAKING_TURNS,
        'collected-diff-fetched': crashes > 0 && params.collectAt === 1 && params.programs.includes(REFETCH),
        'both-replaying': crashes > 1 && params.programs === TAKING_TURNS,
      }),
    });
    // The paper does not say how a node that crashes in the middle of a collection rejoins it.
    return { ...protocol, crashes: { when: ({ state }) => state.collection !== 'under-way' } };
  };
}

const REPAIRED = {
  diffs: 'eager',
  flagIncrements: true,
  flagNestedAcquires: true,
  barrierFlush: 'always',
  collectedCopies: true,
} as const;

const TAKING_TURNS = 'inc x, inc x | inc x';
/** P2 first touches the page after a collection has discarded the diff that it needs. */
const REFETCH = 'w x, barrier, r x | barrier, inc x';
/** P1 can grant B in the middle of its section under A. */
const GRANT_IN_SECTION = 'inc x | pass B, inc x';

/** A run of the repaired protocol on chosen programs, with one change. */
function breaking(kind: Variant<Params>['kind'], violates: string, params: Partial<Params>): Variant<Params, Types> {
  return { kind, violates, properties: [violates], params: { ...REPAIRED, ...params } };
}

function mutant(Rules: typeof ReducedStableLog, violates: string, params: Partial<Params>): Variant<Params, Types> {
  return { ...breaking('mutant', violates, params), build: buildWith(Rules) };
}

export default defineProtocol<Params, Types>({
  name: 'lrc-reduced-stable-log',
  description: 'Lazy release consistency that flushes only vector times and notices, at a grant that follows a write',
  params: {
    ...LRC_DEFAULTS,
    blindWrites: false,
    managers: 'first',
    fetchFrom: 'creators',
    lockState: 'durable',
    replayEnd: 'next-acquire',
    barrierFlush: 'if-written',
    flagIncrements: false,
    flagNestedAcquires: false,
    collectedCopies: false,
  },
  choices: {
    ...LRC_CHOICES,
    replayEnd: ['last-entry', 'next-acquire'],
    barrierFlush: ['never', 'if-written', 'always'],
  },
  minimums: LRC_MINIMUMS,
  faults: { crashes: 1 },
  build: buildWith(ReducedStableLog),
  variants: {
    published: { kind: 'published', properties: ['logged-before-grant'], violates: 'logged-before-grant' },
    'flag-cleared-early': breaking('published', 'no-orphans', {
      flagIncrements: false,
      programs: GRANT_IN_SECTION,
    }),
    'lazy-diffs': breaking('published', 'no-orphans', { diffs: 'lazy', programs: 'w x, inc y | r x, inc y' }),
    'reader-behind-barrier': breaking('published', 'release-consistency', {
      barrierFlush: 'if-written',
      programs: 'barrier, w x | r x, barrier',
    }),
    'no-barrier-flush': breaking('published', 'no-orphans', {
      barrierFlush: 'never',
      programs: 'barrier, read x, w y | carry y x, barrier',
    }),
    'nested-reader': breaking('published', 'release-consistency', {
      flagNestedAcquires: false,
      checkpoints: 1,
      programs: 'acq A, read x, r y, rel A | acq A, write x, w y, rel A',
    }),
    'unlogged-page-copy': breaking('published', 'no-orphans', {
      collectedCopies: false,
      collectAt: 1,
      programs: 'barrier, inc y | barrier, r x, inc y',
    }),
    'volatile-locks': breaking('published', 'mutual-exclusion', { lockState: 'volatile', programs: 'w x, w x | w x' }),
    repaired: { kind: 'repaired', params: REPAIRED },
    'last-entry': { kind: 'repaired', params: { ...REPAIRED, replayEnd: 'last-entry', programs: 'inc x y | inc y' } },
    checkpoints: {
      kind: 'repaired',
      params: { ...REPAIRED, checkpoints: 1, programs: 'inc x | inc x; w x | r x, r y' },
    },
    barriers: { kind: 'repaired', params: { ...REPAIRED, programs: 'inc x y, audit | inc y, audit' } },
    collection: {
      kind: 'repaired',
      params: { ...REPAIRED, collectAt: 1, programs: `${REFETCH}; barrier, inc y | barrier, r x, inc y` },
    },
    'two-crashes': { kind: 'repaired', params: { ...REPAIRED, programs: TAKING_TURNS }, faults: { crashes: 2 } },
    costs: costsVariant(),
    'no-flush-on-grant': mutant(NoFlushOnGrant, 'no-orphans', { programs: 'inc x | inc x' }),
    'grant-before-flush': mutant(GrantBeforeFlush, 'diffs-available', { programs: 'inc x | inc x' }),
    'no-notice-log': mutant(NoNoticeLog, 'replay-equivalence', { programs: 'r x, inc x | w x, r x' }),
    'unbounded-replay-fetch': mutant(UnboundedReplayFetch, 'replay-equivalence', { programs: 'inc x | inc x' }),
    'gc-drops-diffs': mutant(CollectionDropsDiffs, 'replay-equivalence', {
      collectAt: 1,
      programs: REFETCH,
    }),
    'log-erased': { ...mutant(LogErased, 'no-orphans', { programs: 'inc x | inc x' }), kind: 'beyond-assumptions' },
  },
});
