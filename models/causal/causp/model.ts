// CAUSp: causal shared memory whose checkpoints are replicas on other nodes. Brzeziński and Szychowiak, "An Extended
// Coherence Protocol for Recoverable DSM Systems with Causal Consistency", 2004. The protocol is in rules.ts.

import type { Place } from '../../../checker/index.js';
import { accessBlocks, byKey, defineModel, keyNames, nodeIds, replicas, roleOf } from '../../../checker/kit/index.js';
import * as mutants from './mutants.js';
import { claims } from './properties.js';
import { Rules } from './rules.js';
import { PARAMS, type Entry, type Params } from './types.js';

const CAUSAL = 'causal-consistency';
const CRASH = { crashes: 1 };
const LEMMAS = { params: { lemmas: true, operations: 2 }, faults: CRASH };
/** P3 keeps a copy of x while P1 overwrites it, and then learns of that through y. */
const STALE_COPY = { program: 'w x, w y | | r x, r y, r x' };
/** The same, with P2 to take y over when P1 fails. */
const STALE_AFTER_CRASH = { program: 'w x, w y | r y | r x, r y, r x', faults: CRASH };

function placeObject(key: string, { nodes, backups }: Params, place: Place): Entry {
  const holders: string[] = [];
  for (let rank = 0; rank <= backups; rank++) {
    const question = rank === 0 ? `owner of ${key}` : `backup ${rank} of ${key}`;
    const free = nodeIds(nodes).filter((id) => !holders.includes(id));
    holders.push(place.node(question, free));
  }
  return { owner: holders[0], backups: holders.slice(1) };
}

export default defineModel({
  name: 'causp',
  description: 'Causal shared memory whose checkpoints are replicas on other nodes',
  params: PARAMS,
  repairs: { invalidateConcurrent: true, tickOnTransfer: true, fetchOnWrite: true },
  rules: Rules,
  build(params, { rules: Rules, programs, faults, place }) {
    const { nodes, backups } = params;
    if (backups >= nodes) throw new Error(`an owner and ${backups} backups need ${backups + 1} nodes. Raise "nodes".`);
    const fifo = params.links === 'fifo';
    if (!fifo && faults.crashes) throw new Error('news of a crash needs FIFO links. Use --crashes 0, or links=fifo.');
    const keys = keyNames(params.objects);
    const directory = byKey(keys, (key) => placeObject(key, params, place));
    return {
      nodes: replicas(nodes, roleOf(new Rules(params, directory))),
      cells: directory,
      // A request that is put off does not hold up what follows it.
      links: { order: fifo ? 'selective' : 'unordered' },
      // Only objects are recovered (§3.3). A process that fails, or is cut off from the majority, is gone.
      crashes: { recovery: 'never', notices: fifo ? 'after-messages' : 'any' },
      workload: { operations: accessBlocks(keys), size: params.operations, programs },
      properties: claims(params, faults),
    };
  },
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('The rules of Fig. 1', { violates: CAUSAL }),
    repaired: repaired('All three repairs, with a crash', { params: { operations: 3 }, faults: CRASH }),
    'repaired-lemmas': repaired('The same, with the lemmas of the proof', LEMMAS),
    'unordered-links': repaired('The paper does not say that links keep order', {
      params: { lemmas: true, operations: 3, links: 'unordered' },
    }),

    'written-values': published('Definition 3 to the letter: only a value that some process wrote can be stale', {
      breaks: CAUSAL,
      params: { initialValuesAreWrites: false, nodes: 4 },
      program: 'w x | r x, w x, w y | r x, r y, r x',
    }),
    'concurrent-stamps': finding(CAUSAL, 'Handing the clock on is not enough, as a crash loses its latest ticks', {
      params: { invalidateConcurrent: false },
      program: '| w x, w y | r x, r y, r x',
      faults: CRASH,
    }),
    'equal-stamps': finding(CAUSAL, 'A write request starts a checkpoint without a tick of the clock', {
      params: { tickOnTransfer: false, initialValuesAreWrites: false },
      program: 'w x, w x, w y | w x | r x, r y, r x',
    }),
    'blind-write-fault': finding('causal-memory', 'A write fault invalidates nothing, which breaks Definition 2', {
      params: { fetchOnWrite: false, objects: 3, backups: 0 },
      program: 'w z, w x, w y | r z, w x, r z, r y, r x',
    }),
    'recovery-during-fault': finding(CAUSAL, 'An update that is on its way during a recovery escapes invalidation', {
      params: { recoverDuringFault: true },
      ...STALE_AFTER_CRASH,
    }),
    'published-lemmas': published('The parts of the proof that stand', {
      params: { lemmas: true, operations: 3 },
      properties: ['clock-monotone', 'served-stamp-bounded', 'read-stamp-later'],
    }),

    'no-purge-on-update': mutant(mutants.NoPurgeOnUpdate, CAUSAL, 'An update invalidates nothing', STALE_COPY),
    'no-bump-on-read-request': mutant(mutants.NoBumpOnReadRequest, CAUSAL, 'A read request does not tick', STALE_COPY),
    'no-burst': mutant(mutants.NoBurst, CAUSAL, 'A checkpoint saves only the object that was asked for', {
      program: 'w y, w x | | r x, r y',
    }),
    'no-checkpoint-before-reply': mutant(mutants.NoSaveOnRead, 'exposed-is-durable', 'A read saves nothing', LEMMAS),
    'no-purge-on-recovery': mutant(mutants.NoPurgeOnRecovery, CAUSAL, 'A recovery keeps all copies', STALE_AFTER_CRASH),

    'torn-burst': beyond(CAUSAL, 'A crash cuts a burst of checkpoints short', {
      rules: mutants.TornBurst,
      program: 'w y, w x | r x, r y | r x',
      faults: CRASH,
    }),
    'too-many-failures': beyond('object-survives', 'An owner and its only backup fail, while a majority stays up', {
      params: { nodes: 5, objects: 1, operations: 1 },
      faults: { crashes: 2 },
    }),
  }),
});
