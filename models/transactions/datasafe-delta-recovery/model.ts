// Commit, write-back and recovery in the distributed DataSafe store. `../datasafe/types.ts` names the paper.

import { defineProtocol, type Variant } from '../../../checker/index.js';
import { CORE_MINIMUMS } from '../base/datasafe/machine.js';
import * as mutants from './mutants.js';
import { buildWith, type Rules } from './protocol.js';
import type { Logger, Params } from './types.js';

type Case = Variant<Params, Logger>;

const REPAIRED: Partial<Params> = { compareWithArray: true };
const ONE: Partial<Params> = { ...REPAIRED, transactions: 1 };
const TWO_MASTERS: Partial<Params> = { ...ONE, pages: 2, masters: 2, length: 2 };
const FALSE_SHARING: Partial<Params> = { ...REPAIRED, programs: 'r x w x | r y w y' };

function breaking(violates: string): Pick<Case, 'properties' | 'violates'> {
  return { properties: [violates], violates };
}

function mutant(rules: Rules, violates: string, description: string, params = ONE): Case {
  return { kind: 'mutant', description, build: buildWith(rules), params, ...breaking(violates) };
}

export default defineProtocol<Params, Logger>({
  name: 'datasafe-delta-recovery',
  description:
    'Each node logs XOR deltas; masters write pages back behind a shadow, and a restart sends the logs again',
  params: {
    nodes: 2,
    objects: 2,
    pages: 1,
    masters: 1,
    transactions: 2,
    length: 1,
    programs: 'all',
    slots: 2,
    writeBacks: 1,
    shadow: 'tagged',
    compareWithArray: false,
    failure: 'machine',
  },
  choices: { shadow: ['tagged', 'always-restored', 'removed-with-entry'], failure: ['machine', 'node'] },
  minimums: { ...CORE_MINIMUMS, slots: 1 },
  shrinks: ['objects', 'writeBacks'],
  faults: { crashes: 1 },
  build: buildWith({}),
  variants: {
    published: { kind: 'published', ...breaking('durable') },
    'two-safes': {
      kind: 'published',
      description: 'The two deltas come from different nodes, so no order on a link would help',
      params: { ...FALSE_SHARING, compareWithArray: false },
      ...breaking('durable'),
    },
    'no-crash': {
      kind: 'published',
      description: 'Safes of one slot fill up, and the store is closed in order',
      params: { slots: 1 },
      faults: { crashes: 0 },
    },
    'shadow-always-restored': {
      kind: 'published',
      description: 'A restart copies back any shadow that it finds',
      params: { ...ONE, shadow: 'always-restored' },
      ...breaking('durable'),
    },
    repaired: {
      kind: 'repaired',
      description: 'A redistributed delta is compared with the update array',
      params: REPAIRED,
    },
    'repaired-two-masters': {
      kind: 'repaired',
      description: 'A transaction that spans two masters',
      params: TWO_MASTERS,
    },
    'repaired-two-crashes': {
      kind: 'repaired',
      description: 'A second crash, also within the recovery from the first',
      params: REPAIRED,
      faults: { crashes: 2 },
    },
    'repaired-shadow-with-entry': {
      kind: 'repaired',
      description: 'One write sets the entry of the update array and removes the shadow',
      params: { ...ONE, shadow: 'removed-with-entry' },
      faults: { crashes: 2 },
    },
    'update-before-commit-point': mutant(
      { logger: mutants.UpdateBeforeCommitPoint },
      'atomic',
      'Deltas are distributed before the safe map is updated',
      TWO_MASTERS,
    ),
    'map-before-log-write': mutant(
      { logger: mutants.MapBeforeLogWrite },
      'durable',
      'The safe map is updated while the log write is under way',
    ),
    'no-redo-filter': mutant({ keeper: mutants.NoRedoFilter }, 'durable', 'Recovery applies every delta'),
    'notify-before-write': mutant(
      { keeper: mutants.NotifyBeforeWrite },
      'durable',
      'Clients are notified before the page is on disk',
    ),
    'no-shadow': mutant({ keeper: mutants.NoShadow }, 'durable', 'A store page is overwritten with no shadow'),
    'keep-update-array': {
      ...mutant({ keeper: mutants.KeepUpdateArray }, 'durable', 'The shadow file is not reinitialised', FALSE_SHARING),
      faults: { crashes: 2 },
    },
    'write-back-while-receiving': {
      ...mutant(
        { keeper: mutants.WriteBackWhileReceiving },
        'durable',
        'Recovery writes back before the barrier',
        FALSE_SHARING,
      ),
    },
    'forget-late-sources': mutant(
      { keeper: mutants.ForgetLateSources },
      'deadlock',
      'A write-back empties the update set, whatever arrived meanwhile',
      FALSE_SHARING,
    ),
    'single-node-crash': {
      kind: 'beyond-assumptions',
      description: 'One node dies while the others run on',
      params: { ...REPAIRED, failure: 'node', programs: 'r x | r x w x' },
      ...breaking('deadlock'),
    },
  },
});
