// Janssens and Fuchs, "Recoverable Distributed Shared Memory Under Sequential and Relaxed Consistency", 1995: the
// design for sequential consistency (§4).

import { defineProtocol, type BuildContext, type Protocol, type Variant } from '../../../checker/index.js';
import { coherenceClaims, witnesses } from '../base/properties.js';
import { placePages, writeInvalidate } from '../base/protocol.js';
import type { Member } from '../base/types.js';
import * as mutants from './mutants.js';
import { OwnerTimestamps } from './rules.js';
import type { Disk, Params, Tracking } from './types.js';

type Tracked = Member<Tracking, Disk>;

function buildWith(Rules: typeof OwnerTimestamps) {
  return (params: Params, { faults, place }: BuildContext): Protocol<Tracked> => {
    const recovers = faults.crashes > 0;
    return {
      ...writeInvalidate(new Rules(params, placePages(params, place)), faults),
      // The joint step that finds the recovery line needs the other nodes to be up.
      crashes: { overlap: false },
      properties: {
        ...coherenceClaims(() => true),
        ...witnesses(params, faults.crashes, {
          'rollback-propagates': recovers,
          'checkpoint-is-restored': recovers && params.checkpoints > 0,
        }),
      },
    };
  };
}

/** Home, supplier and requester can be apart. */
const THREE_NODES = { nodes: 3, accesses: 2, checkpoints: 0 };

const breaks = (property: string): Pick<Variant<Params>, 'violates' | 'properties'> => ({
  violates: property,
  properties: [property],
});

function mutant(Rules: typeof OwnerTimestamps, description: string, property: string): Variant<Params, Tracked> {
  return { kind: 'mutant', description, build: buildWith(Rules), ...breaks(property) };
}

export default defineProtocol<Params, Tracked>({
  name: 'sc-owner-timestamps',
  description: 'Rollback of sequentially consistent memory that tracks only data transfers, with ownership timestamps',
  params: {
    nodes: 2,
    pages: 1,
    accesses: 3,
    pattern: '',
    checkpoints: 1,
    ownerAnywhere: true,
    queryAbortsMiss: true,
    waiter: 'rollback',
  },
  choices: { waiter: ['rollback', 'abort', 'timer'] },
  minimums: { nodes: 2, pages: 1 },
  faults: { crashes: 1 },
  build: buildWith(OwnerTimestamps),
  variants: {
    published: { kind: 'published', description: 'A node that awaits a reply rolls back too' },
    'waiter-aborts': {
      kind: 'published',
      description: 'It aborts its request instead',
      params: { ...THREE_NODES, waiter: 'abort' },
    },
    'waiter-sets-timer': {
      kind: 'published',
      description: 'It waits for a while before it aborts',
      params: { ...THREE_NODES, waiter: 'timer' },
    },
    'timer-races-query': {
      kind: 'published',
      description: 'While its timer runs, a waiter reports its timestamp, and still takes a block that is on its way',
      params: { ...THREE_NODES, waiter: 'timer', queryAbortsMiss: false, pattern: 'r x | | w x' },
      ...breaks('single-writer'),
    },
    'timer-takes-undone-data': {
      ...mutant(mutants.TakesUndoneData, 'A waiter takes a block whose sending a rollback has undone', 'no-orphans'),
      params: { ...THREE_NODES, waiter: 'timer' },
    },
    'supplier-keeps-copy': mutant(mutants.SupplierKeepsCopy, 'A remote write leaves a copy behind', 'single-writer'),
    'no-read-edge': {
      ...mutant(mutants.NoReadEdge, 'A read makes no dependency', 'sequential-consistency'),
      params: { pages: 2, ownerAnywhere: false, checkpoints: 0, pattern: 'w x, w y | r y, r x' },
    },
    'restore-rights': mutant(mutants.RestoreRights, 'A rollback restores the directory', 'single-writer'),
    'no-stamp-increment': mutant(
      mutants.NoStampIncrement,
      'A new owner copies the timestamp',
      'owner-has-highest-stamp',
    ),
    'unknown-copyset-is-empty': mutant(mutants.UnknownCopysetIsEmpty, 'An unknown copyset is empty', 'copyset-covers'),
    'no-waiter-policy': {
      ...mutant(mutants.NoWaiterPolicy, 'A node that awaits a reply ignores a rollback', 'deadlock'),
      params: { waiter: 'abort' },
    },
    'checkpoint-inside-miss': {
      ...mutant(mutants.CheckpointInsideMiss, 'A checkpoint may fall inside an interaction', 'deadlock'),
      kind: 'beyond-assumptions',
    },
  },
});
