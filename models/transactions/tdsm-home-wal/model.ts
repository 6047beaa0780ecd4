// Camelot/TDSM: Hastings, "Transactional Distributed Shared Memory", 1992, chapters 4 and 5.

import { assertion, atomicity, consistency, durability, invariant, type Property } from '../../../checker/index.js';
import { defineModel, keyNames, replicas, roleOf } from '../../../checker/kit/index.js';
import { sometimesIf, transactionWorkload } from '../../../checker/kit/index.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { serverIds } from '../base/camelot/server.js';
import { CUT_OFF, HOME, type Mode } from '../base/camelot/types.js';
import { CALM } from '../base/transactions.js';
import { DiskManager } from './disk-manager.js';
import { HomeRules } from './home.js';
import { KernelRules } from './kernel.js';
import { KeepsUndrainedPage, LocalLockSpace, NoDrainOnCommit, NoDrainOnPageOut } from './mutants.js';
import { NoForceBeforePageWrite, UnlockAtSuspend } from './mutants.js';
import { PagedServer } from './server.js';
import { nodeOf, PARAMS, usingNodes, type Home, type Kernel, type UsingServer } from './types.js';

/** A process that the home node starts (§5.2.3). After a crash it is gone, and deaf, until the segment is recovered. */
const STARTED_BY_HOME = {
  restart: ({ state }: { state: { stopped: boolean } }) => (state.stopped = true),
  crashes: { recovery: 'instant', points: 'steps' },
} as const;

/** §4.2.5. */
function oneWriter(nodes: readonly string[]): Property {
  return invariant<Kernel, Mode | null>({
    nodes,
    watch: ({ state }) => state.frame?.mode ?? null,
    holds(modes) {
      const users = nodes.filter((id) => modes[id]);
      const allRead = users.every((id) => modes[id] === 'read');
      return users.length < 2 || allRead || `${users.join(' and ')} have the page, and one may write it.`;
    },
  });
}

const REPAIRS = { indivisibleModify: true, sharedQueue: true };
const FALSE_SHARING = { objects: 2, programs: 'w x abort | w y' };
const TWO_SERVERS = { sameNode: true, calls: true, programs: 'w x w x |' };
const PROPOSED = { ...REPAIRS, programs: 'w x | r x; w x abort | r x' };

export default defineModel({
  name: 'tdsm-home-wal',
  description: 'Diskless nodes run transactions on pages that migrate at any time; a home node has the only log',
  params: PARAMS,
  repairs: REPAIRS,
  faults: { crashes: 1 },
  rules: { Home: HomeRules, Disks: DiskManager, Server: PagedServer, Cache: LockCache },
  build(params, { faults, programs, rules }) {
    const { crashing, sameNode, length, transactions: size } = params;
    const [servers, nodes, keys] = [serverIds(params), usingNodes(params), keyNames(params.objects)];
    const server = new rules.Server(params, new rules.Cache(params, HOME));
    const units = {
      servers: servers.map((id) => [id]),
      nodes: nodes.map((node) => [node, ...servers.filter((id) => nodeOf(id, params) === node)]),
      // §4.2.4: without the home, servers can commit nothing, and exit.
      home: [[HOME, ...nodes, ...servers]],
    };
    const interchangeable = !sameNode && (!params.calls || servers.length === 2);
    const recovers = faults.crashes > 0 && !programs && size > 1;
    const restarts = recovers && (crashing === 'any' || crashing === 'home');
    return {
      nodes: {
        ...replicas(servers, roleOf<UsingServer>(server, STARTED_BY_HOME)),
        ...replicas(nodes, roleOf<Kernel>(new KernelRules(params), STARTED_BY_HOME)),
        [HOME]: roleOf<Home>(new rules.Home(params, rules.Disks)),
      },
      crashes: {
        together: crashing === 'any' ? Object.values(units).flat() : units[crashing],
        notices: 'after-messages',
      },
      workload: transactionWorkload({ keys, length, size, nodes: servers, programs, interchangeable }),
      properties: {
        serializable: consistency('serializable'),
        atomicity: atomicity(),
        durability: durability(),
        'one-writer': oneWriter(nodes),
        'write-ahead': assertion(),
        'log-order': assertion(),
        ...sometimesIf({
          'commit-after-crash': recovers && !(sameNode && crashing === 'nodes'),
          'restart-redoes': restarts,
          'restart-undoes': restarts && params.proposal === 'none' && !sameNode && keys.length > 1,
          'page-rebuilt': recovers && (crashing === 'any' || crashing === 'nodes') && params.rebuildFrom !== 'none',
        }),
      },
    };
  },
  variants: ({ published, repaired, finding, beyond, mutant }) => ({
    published: published('As the thesis gives it', { breaks: 'atomicity' }),
    calm: published('No crash; pages are evicted', {
      params: { evictions: 1, programs: 'w x abort | r x w x' },
      faults: CALM,
    }),
    repaired: repaired('A store and its log request are one step; a node has one queue'),
    'false-sharing': repaired('Two transactions write one page at once', { params: FALSE_SHARING }),
    'same-node': repaired('One transaction in two servers of one node', { params: TWO_SERVERS }),
    'two-crashes': repaired('The home crashes twice, also during recovery', {
      params: { programs: 'w x, w x abort |', evictions: 1, crashing: 'home' },
      faults: { crashes: 2 },
    }),
    'drain-sender': published('A page-out fetches only the queues of its sender (§4.4)', {
      params: { ...REPAIRS, programs: 'w x | r x', drain: 'sender' },
    }),
    'piggyback-log': published('Only proposed (§7.3.1): the queue travels with a page-out and with a vote', {
      params: { ...PROPOSED, proposal: 'piggyback-log' },
    }),
    'omit-page': published('Only proposed (§7.3.1): only the queue travels, and the home rebuilds the page', {
      params: { ...PROPOSED, proposal: 'omit-page' },
    }),
    'no-write-on-migrate': published('Only proposed (§7.3.1): a page that passes through is not written', {
      params: { ...PROPOSED, proposal: 'no-write-on-migrate' },
    }),
    'stolen-before-log': finding('atomicity', 'The page leaves between a store and its log request; the node crashes', {
      params: { ...FALSE_SHARING, indivisibleModify: false, crashing: 'nodes' },
    }),
    'separate-queues': finding('durability', 'Two servers of one node write one object, each through its own queue', {
      params: { ...TWO_SERVERS, sharedQueue: false },
    }),
    'undo-only-written': finding('atomicity', 'Recovery undoes only what precedes the last record of a page write', {
      params: { ...FALSE_SHARING, undoNewest: false, crashing: 'home' },
    }),
    'rebuild-from-failed-node': finding('atomicity', "Only proposed (§7.4.1): only a failed node's records are read", {
      params: { programs: 'w x abort |', rebuildFrom: 'failed-node', crashing: 'nodes' },
    }),
    'as-built': beyond('deadlock', 'The prototype has no server recovery', {
      params: { programs: 'w x | r x', rebuildFrom: 'none', crashing: 'nodes' },
      properties: undefined,
    }),
    'torn-pages': repaired('A crash may tear a page write between two objects', {
      kind: 'beyond-assumptions',
      params: { ...FALSE_SHARING, tornPages: true, crashing: 'home' },
    }),
    'live-node-declared-dead': beyond('one-writer', 'The home gives up on a node that is only slow', {
      program: 'w x | r x',
      faults: CUT_OFF,
    }),
    'no-drain-on-pageout': mutant(NoDrainOnPageOut, 'atomicity', 'A page-out fetches no queue', {
      params: FALSE_SHARING,
    }),
    'page-without-records': mutant(KeepsUndrainedPage, 'atomicity', 'A page whose queues are lost is kept', {
      params: { ...FALSE_SHARING, crashing: 'nodes' },
    }),
    'no-drain-on-commit': mutant(NoDrainOnCommit, 'durability', 'A commit fetches no queue'),
    'no-force-before-page-write': mutant(NoForceBeforePageWrite, 'atomicity', 'A page write forces no records', {
      params: FALSE_SHARING,
    }),
    'unlock-at-suspend': mutant(UnlockAtSuspend, 'serializable', 'Locks are freed before the undo', { faults: CALM }),
    'local-lock-space': mutant(LocalLockSpace, 'serializable', 'Each server grants its own locks (§5.1.1)', {
      faults: CALM,
    }),
  }),
});
