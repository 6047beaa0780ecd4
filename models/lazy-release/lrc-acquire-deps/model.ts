// §5 of Janssens and Fuchs, "Recoverable Distributed Shared Memory Under Sequential and Relaxed Consistency", 1995.

import {
  assertion,
  atEnd,
  cost,
  defineProtocol,
  noOrphans,
  type BuildContext,
  type Property,
  type Protocol,
  type Variant,
} from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { costMeters, costsVariant, coversSections, memoryClaims } from '../base/properties.js';
import { layoutOf, LRC_CHOICES, LRC_DEFAULTS, LRC_MINIMUMS, lrcProtocol } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import {
  FetchFromWriter,
  ManagerKeepsRecord,
  NoBackwardEdge,
  NoForwardEdge,
  NoStampIncrement,
  NoWaiterRollback,
  OwnDiffsOnly,
} from './mutants.js';
import { AcquireDeps } from './rules.js';
import type { AcquireDependencies, Params, ProcessView, Snapshot } from './types.js';

type Types = Host<AcquireDependencies>;

/** Where a run ends, no message is on its way. So each lock must be with exactly one node, or in the log for one. */
function lockNotLost(locks: readonly string[]): Property {
  return atEnd<Types>(({ nodes }) => {
    for (const lock of locks) {
      const owners = nodes.filter(
        ({ state }) =>
          state.locks[lock].token || state.log.inTransit.some((it) => it.logged?.release.request.lock === lock),
      );
      if (owners.length !== 1) return `Lock ${lock} is with ${owners.map(({ id }) => id).join(' and ') || 'no node'}.`;
    }
    return true;
  });
}

/** Fig. 13b: a request, a forward, an early answer and a release message for each transfer, and nothing else. */
function acquireCost(): Property {
  return cost<Types>({
    messages: true,
    atMost: ({ faults, nodes }) =>
      faults.crashes > 0 ? Infinity : 4 * nodes.reduce((sum, { state }) => sum + state.log.received.length, 0),
  });
}

function mayFail(node: ProcessView, { failing, failAfterCollection }: Params): boolean {
  if (failing !== 'all' && failing !== node.id) return false;
  const hasCollected = ({ clock, intervals }: Snapshot): boolean =>
    intervals.length < clock.reduce((sum, count) => sum + count, 0);
  return !failAfterCollection || node.all.some((id) => hasCollected(node.peek(id).state));
}

function buildWith(Rules: typeof AcquireDeps) {
  return (params: Params, { faults, place }: BuildContext): Protocol<Types> => {
    if (params.collectAt > 0) throw new Error('This protocol has no barriers. Leave collectAt at 0, and set collect.');
    const layout = layoutOf(params, place);
    const crashes = faults.crashes > 0;
    const shares = coversSections(params, 2);
    const protocol = lrcProtocol(new Rules(params, layout), {
      ...memoryClaims(),
      'no-orphans': noOrphans(),
      'lock-not-lost': lockNotLost(layout.locks),
      'forwarded-to-tail': assertion(),
      'notices-complete': assertion(),
      'only-acquires-communicate': assertion(),
      ...(!crashes && { 'acquire-cost': acquireCost() }),
      ...costMeters(params),
      ...witnessesOf({
        'lock-handed-over': shares,
        'diff-passed-on': params.programs === CHAIN,
        recovery: crashes,
        'rollback-alone': crashes,
        'survivor-rolls-back': crashes && shares,
        'last-requester-found': crashes && shares,
        'spurious-reply': crashes && shares,
        'checkpoint-restored': crashes && params.checkpoints > 0,
        'release-redelivered': crashes && shares && params.loggedGrants,
        'garbage-collected':
          params.collect !== 'never' &&
          params.programs === HANDOVER &&
          params.checkpoints > 0 &&
          params.checkpointers === 'all',
      }),
    });
    // §3: a failure is a return to a checkpoint, and takes no time.
    const failures: Protocol<Types>['crashes'] = {
      recovery: 'instant',
      points: 'steps',
      inbound: 'kept',
      when: (node) => mayFail(node, params),
    };
    return { ...protocol, links: { order: 'fifo' }, rollsBack: true, crashes: failures };
  };
}

const REPAIRED = { dropLateRequests: true, collect: 'never' } as const;

const WHO = ['all', 'P1', 'P2', 'P3'] as const;

const HANDOVER = 'inc x | inc x';
/** Fig. 12: P1's diff can reach P3 through P2. */
const CHAIN = 'w x | pass A | r x';
/** P3 can get the lock from P2, and after a rollback from P1. */
const COLLECTING = 'w x, pass A | pass A | r x';
const NESTED = 'acq A, pass B, rel A';

/** The repaired protocol with one change, on a chosen program. */
function breaking(violates: string, params: Partial<Params>): Variant<Params, Types> {
  return { kind: 'published', violates, properties: [violates], params: { ...REPAIRED, ...params } };
}

function mutant(Rules: typeof AcquireDeps, violates: string, params: Partial<Params>): Variant<Params, Types> {
  return { ...breaking(violates, params), kind: 'mutant', build: buildWith(Rules) };
}

function repaired(description: string, params: Partial<Params>, crashes = 1): Variant<Params, Types> {
  return { kind: 'repaired', description, params: { ...REPAIRED, ...params }, faults: { crashes } };
}

export default defineProtocol<Params, Types>({
  name: 'lrc-acquire-deps',
  description: 'Lazy release consistency with updates, in which only lock transfers tie nodes together for rollback',
  params: {
    ...LRC_DEFAULTS,
    managers: 'spread',
    diffs: 'eager',
    checkpointers: 'all',
    failing: 'all',
    failAfterCollection: false,
    earlyNotice: 'roll-back',
    dropWaiters: true,
    dropLateRequests: false,
    loggedGrants: false,
    collect: 'received',
  },
  choices: {
    ...LRC_CHOICES,
    diffs: ['eager'],
    firstTouch: ['zero-fill'],
    lockState: ['volatile'],
    checkpointers: WHO,
    failing: WHO,
    earlyNotice: ['roll-back', 'keep-waiting'],
    collect: ['never', 'received', 'beyond-rollback'],
  },
  minimums: LRC_MINIMUMS,
  faults: { crashes: 1 },
  build: buildWith(AcquireDeps),
  variants: {
    published: { kind: 'published', properties: ['lock-not-lost'], violates: 'lock-not-lost' },
    'waiter-kept': breaking('lock-not-lost', { dropWaiters: false, programs: HANDOVER }),
    'collected-notice': breaking('notices-complete', {
      collect: 'received',
      nodes: 3,
      checkpoints: 1,
      checkpointers: 'P2',
      failing: 'P3',
      failAfterCollection: true,
      programs: COLLECTING,
    }),
    'logged-grants-nested': breaking('deadlock', { loggedGrants: true, programs: NESTED }),
    repaired: repaired('All programs of two sections', {}),
    checkpoints: repaired('Each node may take a checkpoint, and collect', {
      checkpoints: 1,
      collect: 'beyond-rollback',
      programs: HANDOVER,
    }),
    'three-nodes': repaired('A queue of three', { nodes: 3, programs: CHAIN }),
    'two-crashes': repaired('A second failure', { programs: HANDOVER }, 2),
    'logged-grants': repaired('No backward dependency, with one lock', { loggedGrants: true, locks: 1, words: 1 }),
    'no-failure': repaired('The bound on messages, which holds only without failures', { nodes: 3 }, 0),
    costs: costsVariant<Params, Types>({ collect: 'never' }),
    'no-forward-edge': mutant(NoForwardEdge, 'mutual-exclusion', { programs: HANDOVER }),
    'no-backward-edge': mutant(NoBackwardEdge, 'lock-not-lost', { programs: HANDOVER }),
    'no-waiter-rollback': mutant(NoWaiterRollback, 'deadlock', { programs: HANDOVER }),
    'keep-waiting': mutant(AcquireDeps, 'forwarded-to-tail', {
      earlyNotice: 'keep-waiting',
      nodes: 3,
      programs: CHAIN,
    }),
    'no-stamp-increment': mutant(NoStampIncrement, 'forwarded-to-tail', { nodes: 3, programs: CHAIN }),
    'manager-keeps-record': mutant(ManagerKeepsRecord, 'forwarded-to-tail', { programs: HANDOVER }),
    'own-diffs-only': mutant(OwnDiffsOnly, 'release-consistency', { nodes: 3, programs: CHAIN }),
    'fetch-from-writer': mutant(FetchFromWriter, 'only-acquires-communicate', { nodes: 3, programs: CHAIN }),
    'racy-program': {
      ...breaking('release-consistency', { programs: 'w x | read x' }),
      kind: 'beyond-assumptions',
      faults: { crashes: 0 },
    },
  },
});
