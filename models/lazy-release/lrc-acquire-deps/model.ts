// §5 of Janssens and Fuchs, "Recoverable Distributed Shared Memory Under Sequential and Relaxed Consistency", 1995.

import { assertion, atEnd, cost, noOrphans, type Property } from '../../../checker/index.js';
import { defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { layoutOf } from '../base/params.js';
import { COSTS, coversSections } from '../base/properties.js';
import { lrcProtocol, lrcRole } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import { Acquires, inTransit } from './acquires.js';
import { FetchFromWriter, ManagerKeepsRecord, NoBackwardEdge, NoForwardEdge } from './mutants.js';
import { NoStampIncrement, NoWaiterRollback, OwnDiffsOnly } from './mutants.js';
import { Rollback } from './rollback.js';
import { PARAMS, type AcquireDependencies, type Params, type ProcessView, type Snapshot } from './types.js';

/** Where a run ends, no message is on its way. So each lock must be with exactly one node, or in the log for one. */
function lockNotLost(locks: readonly string[]): Property {
  return atEnd<Host<AcquireDependencies>>(({ nodes }) => {
    for (const lock of locks) {
      const owners = nodes.filter(({ state }) => state.locks[lock].token || inTransit(state, lock));
      if (owners.length !== 1) return `Lock ${lock} is with ${owners.map(({ id }) => id).join(' and ') || 'no node'}.`;
    }
    return true;
  });
}

/** Fig. 13b: a request, a forward, an early answer and a release message for each transfer, and nothing else. */
function acquireCost(): Property {
  return cost<Host<AcquireDependencies>>({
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

const HANDOVER = { program: 'inc x | inc x' };
/** Fig. 12: P1's diff can reach P3 through P2. */
const CHAIN = { params: { nodes: 3 }, program: 'w x | pass A | r x' };
const TAIL = 'forwarded-to-tail';

export default defineModel({
  name: 'lrc-acquire-deps',
  description: 'Lazy release consistency with updates, in which only lock transfers tie nodes together for rollback',
  params: PARAMS,
  defaults: { managers: 'spread' },
  repairs: { dropLateRequests: true, collect: 'never' },
  faults: { crashes: 1 },
  rules: { Acquires, Rollback },
  build(params, { rules, faults, place }) {
    if (params.collectAt > 0) throw new Error('This protocol has no barriers. Leave collectAt at 0, and set collect.');
    const acquires = new rules.Acquires(params, layoutOf(params, place));
    const crashes = faults.crashes > 0;
    const shares = coversSections(params, 2);
    const allCheckpoint = params.checkpoints > 0 && params.checkpointers === 'all';
    const protocol = lrcProtocol(acquires, lrcRole(acquires, new rules.Rollback(acquires)), {
      'no-orphans': noOrphans(),
      'lock-not-lost': lockNotLost(acquires.layout.locks),
      'forwarded-to-tail': assertion(),
      'notices-complete': assertion(),
      'only-acquires-communicate': assertion(),
      ...(!crashes && { 'acquire-cost': acquireCost() }),
      ...sometimesIf({
        'lock-handed-over': shares,
        'diff-passed-on': params.programs === CHAIN.program,
        recovery: crashes,
        'rollback-alone': crashes,
        'survivor-rolls-back': crashes && shares,
        'last-requester-found': crashes && shares,
        'spurious-reply': crashes && shares,
        'checkpoint-restored': crashes && params.checkpoints > 0,
        'release-redelivered': crashes && shares && params.loggedGrants,
        'garbage-collected': params.collect !== 'never' && params.programs === HANDOVER.program && allCheckpoint,
      }),
    });
    // §3: a failure is a return to a checkpoint, and takes no time.
    protocol.crashes = { recovery: 'instant', points: 'steps', inbound: 'kept', when: (node) => mayFail(node, params) };
    return { ...protocol, links: { order: 'fifo' }, rollsBack: true };
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('§5, on all programs of two sections', { breaks: 'lock-not-lost' }),
    'waiter-kept': finding('lock-not-lost', 'A holder keeps a waiter that has rolled back', {
      ...HANDOVER,
      params: { dropWaiters: false },
    }),
    'collected-notice': finding('notices-complete', 'A notice is deleted once all nodes have it', {
      params: {
        collect: 'received',
        nodes: 3,
        checkpoints: 1,
        checkpointers: 'P2',
        failing: 'P3',
        failAfterCollection: true,
      },
      // P3 can get the lock from P2, and after a rollback from P1.
      program: 'w x, pass A | pass A | r x',
    }),
    'logged-grants-nested': finding('deadlock', 'Release messages are logged, and locks are nested', {
      params: { loggedGrants: true, programs: 'acq A, pass B, rel A' },
    }),
    repaired: repaired('All programs of two sections'),
    checkpoints: repaired('Each node may take a checkpoint, and collect what no rollback can need', {
      ...HANDOVER,
      params: { checkpoints: 1, collect: 'beyond-rollback' },
    }),
    'three-nodes': repaired('A queue of three', CHAIN),
    'two-crashes': repaired('A second failure', { ...HANDOVER, faults: { crashes: 2 } }),
    'logged-grants': repaired('Release messages are logged, and there is one lock', {
      params: { loggedGrants: true, locks: 1, words: 1 },
    }),
    'no-failure': repaired('The bound on messages, which holds only without failures', {
      params: { nodes: 3 },
      faults: { crashes: 0 },
    }),
    costs: published("Measures messages on the family's common workload, with no failure or checkpoint", {
      ...COSTS,
      params: { ...COSTS.params, collect: 'never' },
    }),
    'no-forward-edge': mutant(NoForwardEdge, 'mutual-exclusion', 'An undone send does not undo its receipt', HANDOVER),
    'no-backward-edge': mutant(NoBackwardEdge, 'lock-not-lost', 'An undone receipt does not undo its send', HANDOVER),
    'no-waiter-rollback': mutant(NoWaiterRollback, 'deadlock', 'A requester never follows another node back', HANDOVER),
    'keep-waiting': mutant({}, TAIL, 'A requester with no early answer yet ignores notices', {
      ...CHAIN,
      params: { nodes: 3, earlyNotice: 'keep-waiting' },
    }),
    'no-stamp-increment': mutant(NoStampIncrement, TAIL, 'A timestamp is copied', CHAIN),
    'manager-keeps-record': mutant(ManagerKeepsRecord, TAIL, 'A manager that stays put keeps `last_req`', HANDOVER),
    'own-diffs-only': mutant(OwnDiffsOnly, 'release-consistency', "Third nodes' diffs are left out", CHAIN),
    'fetch-from-writer': mutant(
      FetchFromWriter,
      'only-acquires-communicate',
      "Third nodes' diffs are fetched from their writers, at the first access",
      CHAIN,
    ),
    'racy-program': beyond('release-consistency', 'A read without its lock', {
      program: 'w x | read x',
      faults: { crashes: 0 },
    }),
  }),
});
