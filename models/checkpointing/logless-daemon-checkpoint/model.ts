// Silva and Silva, "Checkpointing Distributed Shared Memory". The world is that of §3.3: reliable FIFO links, and a
// failure that kills every participant.

import { accessBlocks, byKey, defineModel, keyNames, nodeIds, replicas, roleOf } from '../../../checker/kit/index.js';
import { DaemonRules } from './daemon.js';
import { EarlyCommit, KeepCache, NoReissue, UnforcedDaemon, UnforcedProcess } from './mutants.js';
import { ProcessRules } from './process.js';
import { claims } from './properties.js';
import { MASTER, PARAMS, type Daemon, type Process } from './types.js';

const REPAIRS = { dropWaiters: true, keepTransfers: true };
const NO_LOCKS = { params: { locks: false } };
const SMALL = { locks: false, daemons: 1 };
const [LINES, ONCE] = ['committed-lines', 'calls-once'];

export default defineModel({
  name: 'logless-daemon-checkpoint',
  description: 'Non-blocking global checkpoints of a DSM with daemons, which log no message',
  params: PARAMS,
  faults: { crashes: 1 },
  rules: { Process: ProcessRules, Daemon: DaemonRules },
  build(params, { rules, programs, faults, place }) {
    const daemons = nodeIds(params.daemons, 'D');
    const processes = nodeIds(params.processes);
    const keys = keyNames(params.objects);
    const directory = byKey(keys, (key) => ({ owner: place.pick(`owner of ${key}`, daemons), moves: 0 }));
    const synchronises = params.locks || params.programs.includes('barrier');
    const synchroniser = synchronises ? place.pick('daemon of the lock and the barrier', daemons) : MASTER;
    const layout = { daemons, processes, directory, synchroniser };
    const master = roleOf<Daemon>(new rules.Daemon(params, layout));
    const section = [{ kind: 'lock' }, { kind: 'write', key: keys[0] }, { kind: 'unlock' }];
    return {
      // The processes come first, so that a written value names its writer.
      nodes: {
        ...replicas(processes, roleOf<Process>(new rules.Process(params, layout))),
        ...replicas(daemons, (id) => (id === MASTER ? master : { ...master, actions: {} })),
      },
      links: { order: 'selective' },
      // A failure empties every link. What is sent after it waits for its receiver's restart.
      crashes: { together: [[...processes, ...daemons]], outbound: 'lost', inbound: 'kept' },
      cells: { status: 0 },
      workload: {
        size: params.size,
        nodes: processes,
        operations: { ...accessBlocks(keys), ...(params.locks && { section }) },
        fixed: { barrier: [{ kind: 'barrier' }], mail: [{ kind: 'mail' }] },
        programs,
      },
      history: true,
      rollsBack: true,
      properties: claims(params, layout, faults),
    };
  },
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('Static ownership, with locks', { breaks: ONCE, params: { daemons: 1 } }),
    barrier: finding('deadlock', 'A saved arrival at the barrier and a repeated call count as two', {
      params: { daemons: 1, size: 0 },
      program: 'barrier | barrier',
    }),
    dynamic: finding('saved-once', 'A write moves the object to the daemon of the writer (§3.5, case 3)', {
      params: { ownership: 'dynamic', locks: false, dropWaiters: true },
    }),
    'status-last': finding('files-exist', 'The master writes the status file after it has sent COMMIT', {
      params: { ...REPAIRS, ...SMALL, statusFirst: false, processes: 1, size: 0 },
    }),
    'no-locks': published('Programs only read and write', { params: { locks: false, size: 1 } }),
    update: published('Copies are updated; no locks', { params: { ...SMALL, replication: 'update' } }),
    'single-copy': published('Nothing is cached; no locks', { params: { ...SMALL, replication: 'single' } }),
    'two-rounds': published('Two sessions and two crashes; no locks', {
      params: { locks: false, processes: 1, size: 1, sessions: 2 },
      faults: { crashes: 2 },
    }),
    repaired: repaired('Both repairs, with locks', { params: { ...REPAIRS, daemons: 1 } }),
    'repaired-barrier': repaired('Both repairs, with a barrier', {
      params: { ...REPAIRS, daemons: 1, size: 0 },
      program: 'w x, barrier | barrier, r x',
    }),
    'repaired-dynamic': repaired('Both repairs, with dynamic ownership', {
      params: { ...REPAIRS, ownership: 'dynamic', locks: false, size: 1 },
    }),

    'no-forced-daemon-checkpoint': mutant(UnforcedDaemon, LINES, 'A daemon ignores a higher number', NO_LOCKS),
    'no-forced-process-checkpoint': mutant(UnforcedProcess, ONCE, 'A process ignores a higher number', NO_LOCKS),
    'no-reissue': mutant(NoReissue, 'deadlock', 'A restored process goes on waiting', NO_LOCKS),
    'keep-cache': mutant(KeepCache, ONCE, 'Recovery leaves the caches as saved', NO_LOCKS),
    'early-commit': mutant(EarlyCommit, 'files-exist', 'The master commits on the first answer', NO_LOCKS),
    'direct-message': beyond('direct-messages', 'One process sends another an MPI message with no checkpoint number', {
      params: { ...REPAIRS, ...SMALL },
      program: 'mail |',
    }),
  }),
});
