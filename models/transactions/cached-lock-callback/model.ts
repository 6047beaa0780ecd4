// The distributed lock manager of Hastings, "Transactional Distributed Shared Memory", 1992 (§4.2.6, §5.1).

import { defineProtocol, type Variant } from '../../../checker/index.js';
import { CORE_DEFAULTS, POLICIES } from '../base/camelot/server.js';
import { breaks, CALM, CUT_OFF } from '../base/camelot/variants.js';
import {
  CallbackIgnoresHolders,
  FreeBeforeUndo,
  FreePreparedLocks,
  GrantBeforeRegister,
  NoRebuild,
  ReadRightGrantsWrite,
} from './mutants.js';
import { buildWith } from './protocol.js';
import type { LockingServer, Params } from './types.js';

type Version = Variant<Params, LockingServer>;

const twoServerTransaction = (policy: Params['policy']): Version => ({
  kind: 'published',
  description: `Policy "${policy}", where a transaction may take one lock in two servers`,
  params: { policy, calls: true },
  faults: CALM,
});

export default defineProtocol<Params, LockingServer>({
  name: 'cached-lock-callback',
  description: 'Servers cache transaction locks; a manager calls them back, and after a crash asks who has what',
  params: {
    ...CORE_DEFAULTS,
    logScan: true,
    unreachable: 'assume-crash',
    orderedPorts: true,
    crashing: 'any',
  },
  choices: {
    policy: POLICIES,
    unreachable: ['assume-crash', 'retry', 'abort'],
    crashing: ['any', 'manager', 'servers'],
  },
  minimums: { servers: 2, objects: 1, length: 1 },
  shrinks: ['servers', 'objects'],
  faults: { crashes: 1 },
  build: buildWith(),
  variants: {
    published: { kind: 'published', params: { transactions: 3 } },
    calm: {
      kind: 'published',
      description: 'No crash, so the costs of the thesis apply',
      params: { transactions: 3 },
      faults: CALM,
    },
    'three-servers': {
      kind: 'published',
      description: 'Two readers and a writer',
      params: { servers: 3, programs: 'r x | r x | w x', crashing: 'manager' },
    },
    'two-crashes': {
      kind: 'published',
      description: 'A second crash, also while the manager rebuilds its table',
      params: { programs: 'w x | r x' },
      faults: { crashes: 2 },
    },
    impatient: {
      kind: 'published',
      description: 'Servers give up idle locks, and timers abort transactions that merely wait',
      params: { uncaches: 1, earlyTimeouts: 1 },
      faults: CALM,
    },
    'policy-never': { kind: 'published', description: 'No lock is cached', params: { policy: 'never' }, faults: CALM },
    'policy-release': twoServerTransaction('release'),
    'policy-first': twoServerTransaction('first'),
    'policy-last': twoServerTransaction('last'),
    'retry-unreachable': {
      kind: 'published',
      description: 'Only proposed: a call to a live server is repeated until it is answered',
      params: { unreachable: 'retry' },
      faults: CUT_OFF,
    },
    'abort-unreachable': {
      kind: 'published',
      description: 'Only proposed: the transactions of a silent server are aborted, and its locks given away',
      params: { unreachable: 'abort', programs: 'r x w x, r x w x | r x w x' },
      faults: CUT_OFF,
      ...breaks('serializable'),
    },
    'read-right-under-writer': {
      kind: 'published',
      description: 'A read lock is cached although its requester holds the write lock in another server',
      params: { readRightUnderWriter: true, calls: true, programs: 'w x r x abort | r x' },
      faults: CALM,
      ...breaks('serializable'),
    },
    'callback-overtakes-grant': {
      kind: 'beyond-assumptions',
      description: 'A call-back is handled before the grant that was sent first',
      params: { orderedPorts: false },
      faults: CALM,
      ...breaks('one-write-cacher'),
    },
    'no-log-scan': {
      kind: 'beyond-assumptions',
      description: 'As built: a restarted manager does not look for prepared transactions',
      params: { logScan: false, programs: 'w x | r x' },
      faults: { crashes: 2 },
      ...breaks('prepared-keep-locks'),
    },
    partition: {
      kind: 'beyond-assumptions',
      description: 'As built: a live server that cannot be reached is taken for dead',
      faults: CUT_OFF,
      ...breaks('serializable'),
    },
    'callback-ignores-holders': {
      kind: 'mutant',
      description: 'A call-back does not wait for the holders',
      build: buildWith({ Cache: CallbackIgnoresHolders }),
      faults: CALM,
      ...breaks('exclusive-holders'),
    },
    'read-right-grants-write': {
      kind: 'mutant',
      description: 'A lock cached for reading is granted for writing',
      build: buildWith({ Cache: ReadRightGrantsWrite }),
      faults: CALM,
      ...breaks('serializable'),
    },
    'no-rebuild': {
      kind: 'mutant',
      description: 'A restarted manager serves from an empty table',
      build: buildWith({ Rules: NoRebuild }),
      ...breaks('one-write-cacher'),
    },
    'grant-before-register': {
      kind: 'mutant',
      description: 'A new server is recorded after its first grant',
      build: buildWith({ Rules: GrantBeforeRegister }),
      ...breaks('one-write-cacher'),
    },
    'free-before-undo': {
      kind: 'mutant',
      description: 'Only prepared transactions keep the locks of a dead server',
      build: buildWith({ Rules: FreeBeforeUndo }),
      params: { crashing: 'servers' },
      ...breaks('serializable'),
    },
    'free-prepared-locks': {
      kind: 'mutant',
      description: 'The manager does not wait for the prepared transactions of a dead server',
      build: buildWith({ Rules: FreePreparedLocks }),
      ...breaks('prepared-keep-locks'),
    },
  },
});
