// The distributed lock manager of Hastings, "Transactional Distributed Shared Memory", 1992 (§4.2.6, §5.1).

import { assertion, consistency, cost } from '../../../checker/index.js';
import { byKey, defineModel, keyNames, replicas, roleOf } from '../../../checker/kit/index.js';
import { sometimesIf, transactionWorkload } from '../../../checker/kit/index.js';
import { serverIds } from '../base/camelot/server.js';
import { CUT_OFF, HOME } from '../base/camelot/types.js';
import { CALM } from '../base/transactions.js';
import { IdealStoreManager, IdealStoreServer, ReconnectingCache } from './ideal-store.js';
import { RestartableManager } from './manager.js';
import { CallbackIgnoresHolders, FreeBeforeUndo, FreePreparedLocks } from './mutants.js';
import { GrantBeforeRegister, NoRebuild, ReadRightGrantsWrite } from './mutants.js';
import { exclusiveHolders, loneCost, oneWriteCacher } from './properties.js';
import { MANAGER, PARAMS, type Home, type LockingServer, type Manager } from './types.js';

const NO_CRASH = { faults: CALM };

export default defineModel({
  name: 'cached-lock-callback',
  description: 'Servers cache transaction locks; a manager calls them back, and after a crash asks who has what',
  params: PARAMS,
  faults: { crashes: 1 },
  rules: { Cache: ReconnectingCache, Locks: RestartableManager },
  build(params, { faults, programs, rules: { Cache, Locks } }) {
    const { orderedPorts, crashing, calls, length, transactions: size } = params;
    if (!orderedPorts && faults.crashes > 0)
      throw new Error('Unordered ports are modelled only without crashes. Add --crashes 0.');
    const servers = serverIds(params);
    const keys = keyNames(params.objects);
    const objects = keys.map((key) => `object ${key}`);
    const mortal = { any: [...servers, MANAGER], manager: [MANAGER], servers }[crashing];
    const interchangeable = !calls || servers.length === 2;
    const crashes = faults.crashes > 0 && size > 0 && !programs;
    const caches = params.policy !== 'never';
    const keepsLocks = caches && !calls && faults.crashes + faults.suspicions + params.uncaches === 0;
    return {
      nodes: {
        ...replicas(servers, roleOf<LockingServer>(new IdealStoreServer(params, new Cache(params, MANAGER)))),
        [MANAGER]: roleOf<Manager>(new Locks(params), { disk: { known: [] } }),
        [HOME]: roleOf<Home>(new IdealStoreManager(keys)),
      },
      links: (from) => ({ order: from === MANAGER && !orderedPorts ? 'unordered' : 'fifo' }),
      crashes: { together: mortal.map((id) => [id]), notices: orderedPorts ? 'after-messages' : 'any' },
      cells: { ...byKey(objects, () => ({ value: 0, before: null })), port: 0 },
      workload: transactionWorkload<LockingServer>({ keys, length, size, nodes: servers, programs, interchangeable }),
      properties: {
        serializable: consistency('serializable'),
        'exclusive-holders': exclusiveHolders(servers),
        'one-write-cacher': oneWriteCacher(servers),
        'prepared-keep-locks': assertion(),
        // §5.1.3: one write for each server.
        registrations: cost({ stableWrites: (_key, node) => node === MANAGER, atMost: servers.length }),
        ...(keepsLocks && { 'lone-cost': loneCost(params, servers) }),
        ...sometimesIf({
          'right-rebuilt': crashes && caches && crashing !== 'servers',
          'locks-kept-for-the-dead': crashes && crashing !== 'manager',
        }),
      },
    };
  },
  variants: ({ published, finding, beyond, mutant }) => ({
    published: published('Policy `last`, with 3 transactions', { params: { transactions: 3 } }),
    calm: published('No crash, so the costs of the thesis apply', { params: { transactions: 3 }, faults: CALM }),
    'three-servers': published('Two readers and a writer; the manager crashes', {
      params: { servers: 3, programs: 'r x | r x | w x', crashing: 'manager' },
    }),
    'two-crashes': published('A second crash, also during the rebuild', {
      program: 'w x | r x',
      faults: { crashes: 2 },
    }),
    impatient: published('Servers give up idle locks, and timers abort transactions that merely wait', {
      params: { uncaches: 1, earlyTimeouts: 1 },
      faults: CALM,
    }),
    'policy-never': published('No lock is cached', { params: { policy: 'never' }, faults: CALM }),
    'policy-release': published('A lock that one transaction has in two servers is cached by neither', {
      params: { policy: 'release', calls: true },
      faults: CALM,
    }),
    'policy-first': published('The earlier server caches it', {
      params: { policy: 'first', calls: true },
      faults: CALM,
    }),
    'policy-last': published('The later server caches it', { params: { policy: 'last', calls: true }, faults: CALM }),
    'retry-unreachable': published('Only proposed (§5.1.3): a call to a live server is repeated until it is answered', {
      params: { unreachable: 'retry' },
      faults: CUT_OFF,
    }),
    'abort-unreachable': finding('serializable', "Only proposed (§5.1.3): a silent server's transactions are aborted", {
      params: { unreachable: 'abort', programs: 'r x w x, r x w x | r x w x' },
      faults: CUT_OFF,
    }),
    'read-right-under-writer': finding('serializable', 'A read lock is cached under a write lock in another server', {
      params: { readRightUnderWriter: true, calls: true, programs: 'w x r x abort | r x' },
      faults: CALM,
    }),
    'callback-overtakes-grant': beyond('one-write-cacher', 'A call-back is handled before an earlier grant', {
      params: { orderedPorts: false },
      faults: CALM,
    }),
    'no-log-scan': beyond('prepared-keep-locks', 'As built: a restarted manager ignores prepared transactions', {
      params: { logScan: false, programs: 'w x | r x' },
      faults: { crashes: 2 },
    }),
    partition: beyond('serializable', 'As built: a silent server is taken for dead', { faults: CUT_OFF }),
    'callback-ignores-holders': mutant(
      CallbackIgnoresHolders,
      'exclusive-holders',
      'A call-back does not wait for the holders',
      NO_CRASH,
    ),
    'read-right-grants-write': mutant(ReadRightGrantsWrite, 'serializable', 'An upgrade asks nobody', NO_CRASH),
    'no-rebuild': mutant(NoRebuild, 'one-write-cacher', 'A restarted manager serves from an empty table'),
    'grant-before-register': mutant(GrantBeforeRegister, 'one-write-cacher', 'A server is recorded after its grant'),
    'free-before-undo': mutant(FreeBeforeUndo, 'serializable', "A dead server's locks do not await the undo", {
      params: { crashing: 'servers' },
    }),
    'free-prepared-locks': mutant(
      FreePreparedLocks,
      'prepared-keep-locks',
      'The manager does not wait for the prepared transactions of a dead server',
    ),
  }),
});
