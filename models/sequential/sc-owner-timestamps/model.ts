// Janssens and Fuchs, "Recoverable Distributed Shared Memory Under Sequential and Relaxed Consistency", 1995: the
// design for sequential consistency (§4).

import { defineModel, roleOf } from '../../../checker/kit/index.js';
import { coherenceClaims, witnesses } from '../base/properties.js';
import { placePages, writeInvalidate } from '../base/protocol.js';
import * as mutants from './mutants.js';
import { OwnerTimestamps } from './rules.js';
import { PARAMS } from './types.js';

/** Home, supplier and requester can be apart. */
const THREE_NODES = { nodes: 3, accesses: 2, checkpoints: 0 };

export default defineModel({
  name: 'sc-owner-timestamps',
  description: 'Rollback of sequentially consistent memory that tracks only data transfers, with ownership timestamps',
  params: PARAMS,
  faults: { crashes: 1 },
  rules: OwnerTimestamps,
  build: (params, { rules: Rules, programs, faults: { crashes }, place }) => ({
    ...writeInvalidate(params, programs, roleOf(new Rules(params, placePages(params, place), crashes))),
    // The joint step that finds the recovery line needs the other nodes to be up.
    crashes: { overlap: false },
    properties: {
      ...coherenceClaims(() => true),
      ...witnesses(params, crashes, {
        'rollback-propagates': crashes > 0,
        'checkpoint-is-restored': crashes > 0 && params.checkpoints > 0,
      }),
    },
  }),
  variants: ({ published, finding, mutant, beyond }) => ({
    published: published('A node that awaits a reply rolls back too'),
    'waiter-aborts': published('It aborts its request instead', { params: { ...THREE_NODES, waiter: 'abort' } }),
    'waiter-sets-timer': published('It aborts when a timer expires', { params: { ...THREE_NODES, waiter: 'timer' } }),
    'timer-races-query': finding('single-writer', 'A waiter reports its timestamp, and still takes a block in flight', {
      params: { ...THREE_NODES, waiter: 'timer', queryAbortsMiss: false },
      program: 'r x | | w x',
    }),
    'timer-takes-undone-data': mutant(mutants.TakesUndoneData, 'no-orphans', 'A waiter takes an undone block', {
      params: { ...THREE_NODES, waiter: 'timer' },
    }),
    'supplier-keeps-copy': mutant(mutants.SupplierKeepsCopy, 'single-writer', 'A remote write leaves a copy behind'),
    'no-read-edge': mutant(mutants.NoReadEdge, 'sequential-consistency', 'A read makes no dependency', {
      params: { pages: 2, ownerAnywhere: false, checkpoints: 0 },
      program: 'w x, w y | r y, r x',
    }),
    'restore-rights': mutant(mutants.RestoreRights, 'single-writer', 'A rollback restores rights and copysets'),
    'no-stamp-increment': mutant(mutants.NoStampIncrement, 'owner-has-highest-stamp', 'A new owner copies the stamp'),
    'unknown-copyset-is-empty': mutant(mutants.UnknownCopysetIsEmpty, 'copyset-covers', 'An unknown copyset is empty'),
    'no-waiter-policy': mutant(mutants.NoWaiterPolicy, 'deadlock', 'A node that awaits a reply ignores a rollback', {
      params: { waiter: 'abort' },
    }),
    'checkpoint-inside-miss': beyond('deadlock', 'A checkpoint may fall inside an interaction', {
      rules: mutants.CheckpointInsideMiss,
    }),
  }),
});
