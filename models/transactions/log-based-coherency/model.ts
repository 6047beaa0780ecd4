// Log-based coherency on RVM. `types.ts` names the paper.

import { defineModel, replicas, roleOf, transactionWorkload } from '../../../checker/kit/index.js';
import { CALM } from '../base/transactions.js';
import { ClientRules } from './client.js';
import { ApplyOnArrival, MergeByConcatenation, NoAcquireInterlock, NoLogWait, NoUndo } from './mutants.js';
import { PageTrimUnlocked, TrimOwnLog, UnlockedAccess } from './mutants.js';
import { claims } from './properties.js';
import { Segments } from './segments.js';
import { StorageRules } from './storage.js';
import { PARAMS, SERVER, type Client, type Storage } from './types.js';

/** What no transaction writes. */
const TORN = -1;

const PAIR = { nodes: 2, keys: 1 };
const TWO_WRITERS = { ...PAIR, programs: 'w x | w x' };
const CALM_PAIR = { params: PAIR, faults: CALM };
const CALM_THREE = { params: { keys: 1, transactions: 3 }, faults: CALM };
const OF_THE_DATA = ['serializable', 'durable', 'atomic'];
const SAFETY = [...OF_THE_DATA, 'one-token', 'token-kept', 'merge-exists', 'caches-converge', 'progress', 'deadlock'];

export default defineModel({
  name: 'log-based-coherency',
  description:
    "A transaction's redo record also updates the peers' caches, in the order of its locks' sequence numbers",
  params: PARAMS,
  faults: { crashes: 1 },
  rules: { Client: ClientRules, Storage: StorageRules },
  build(params, { faults, programs, rules }) {
    const { trim, propagation, failure, outbound, length, transactions: size } = params;
    if (trim !== 'offline' && (propagation === 'sharers' || propagation === 'lazy-server'))
      throw new Error(`Propagation "${propagation}" reads records that trimming removes. Set "trim" to "offline".`);
    const segments = new Segments(params);
    const { clients, keys } = segments;
    const units = { server: [[...clients, SERVER]], client: clients.map((id) => [id]) };
    return {
      nodes: {
        ...replicas(clients, roleOf<Client>(new rules.Client(segments, params), { disk: { position: 0 } })),
        [SERVER]: roleOf<Storage>(new rules.Storage(segments, params)),
      },
      crashes: {
        together: failure === 'both' ? Object.values(units).flat() : units[failure],
        // A client that comes back takes no part until a recovery starts it.
        recovery: 'instant',
        points: 'steps',
        outbound,
        // A log entry that is cut short does not count.
        tear: (key) => (key.startsWith('db:') ? [TORN] : []),
      },
      workload: transactionWorkload<Client>({ keys, length, size, nodes: clients, programs }),
      history: true,
      properties: claims(segments, params, faults),
    };
  },
  variants: ({ published, finding, beyond, mutant }) => ({
    published: published('As the paper gives it'),
    'three-transactions': published('A token passes through three nodes', CALM_THREE),
    'two-locks': published('Transactions take two locks', { params: { nodes: 2, locks: 2, length: 2 }, faults: CALM }),
    'two-crashes': published('A second crash, also within recovery', { faults: { crashes: 2 } }),
    'send-first': published('Updates are sent before locks are released', { params: { ...PAIR, releaseFirst: false } }),
    'client-crash': published('A client fails alone, and sends before it releases; safety and `updates-arrive`', {
      params: { keys: 1, failure: 'client', releaseFirst: false },
      properties: [...SAFETY, 'updates-arrive'],
    }),
    'client-crash-lossy': published('A client fails alone, and its last messages may be lost; safety only', {
      params: { ...PAIR, failure: 'client', outbound: 'any' },
      properties: SAFETY,
    }),
    sharers: published('Records go only to nodes that have acquired the lock (§2.2)', {
      params: { ...PAIR, transactions: 3, propagation: 'sharers' },
      faults: CALM,
    }),
    'lazy-server': published('Only proposed: an acquire reads records from the server', {
      params: { ...PAIR, propagation: 'lazy-server' },
    }),
    'lazy-token': published('Only proposed: records travel with the token', {
      params: { ...PAIR, propagation: 'lazy-token' },
    }),
    'online-trim': published('Only proposed: a merge while clients run', { params: { ...PAIR, trim: 'online' } }),
    'page-trim': published("Only proposed: a token's holder checkpoints a page", { params: { ...PAIR, trim: 'page' } }),
    'client-crash-blocks': finding('survivors-progress', 'A client fails alone, and the others should go on', {
      params: { ...TWO_WRITERS, failure: 'client' },
    }),
    'client-crash-loses-update': finding('updates-arrive', 'A client fails between its release (§2.1) and its update', {
      params: { ...TWO_WRITERS, failure: 'client' },
    }),
    'silent-readers': finding('updates-arrive', 'A read-only transaction leaves no record', {
      params: { ...PAIR, silent: 'read-only' },
      faults: CALM,
    }),
    'silent-aborts': finding('updates-arrive', 'An aborted transaction leaves no record', {
      params: { ...PAIR, silent: 'aborted' },
      faults: CALM,
    }),
    'sharers-no-catch-up': finding('updates-arrive', 'Nothing brings a first acquirer the records that it missed', {
      params: { ...PAIR, propagation: 'sharers', catchUp: false },
      faults: CALM,
    }),
    'logs-emptied-in-turn': finding('durable', 'Recovery empties one log after another', {
      params: { ...TWO_WRITERS, headsAtOnce: false },
    }),
    'online-trim-new-heads': finding('durable', 'Only proposed: each node moves its own log head when it is told', {
      params: { ...TWO_WRITERS, trim: 'online', headsAtOnce: false },
    }),
    'online-trim-running-scan': finding('durable', 'Only proposed: the merge reads logs in turn while clients commit', {
      params: { ...PAIR, programs: 'w x | w x, w x', trim: 'online', scanAtOnce: false },
      faults: CALM,
    }),
    'no-acquire-interlock': mutant(NoAcquireInterlock, 'serializable', 'The token is enough', CALM_THREE),
    'apply-on-arrival': mutant(ApplyOnArrival, 'serializable', 'No record is held', CALM_THREE),
    'no-log-wait': mutant(NoLogWait, 'durable', 'A commit does not await its log write', { params: PAIR }),
    'no-undo': mutant(NoUndo, 'serializable', 'An abort leaves its values in the cache', CALM_PAIR),
    'merge-by-concatenation': mutant(MergeByConcatenation, 'durable', 'Logs replay in turn', CALM_PAIR),
    'trim-own-log': mutant(TrimOwnLog, 'durable', 'One log is replayed and trimmed, as in stock RVM', {
      params: { ...PAIR, trim: 'online' },
      faults: CALM,
    }),
    'page-trim-unlocked': mutant(PageTrimUnlocked, 'durable', 'A page is checkpointed without its lock', {
      params: { ...PAIR, trim: 'page' },
      faults: CALM,
    }),
    'unlocked-access': beyond('caches-converge', 'One client takes no locks', {
      rules: UnlockedAccess,
      params: TWO_WRITERS,
      faults: CALM,
    }),
  }),
});
