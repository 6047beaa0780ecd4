// Commit, write-back and recovery in the distributed DataSafe store. `base/datasafe/types.ts` names the paper.

import { defineModel } from '../../../checker/kit/index.js';
import { CALM } from '../base/transactions.js';
import { ForgetLateSources, KeepUpdateArray, MapBeforeLogWrite, NoRedoFilter, NoShadow } from './mutants.js';
import { NotifyBeforeWrite, UpdateBeforeCommitPoint, WriteBackWhileReceiving } from './mutants.js';
import { build, RULES } from './protocol.js';
import { PARAMS } from './types.js';

const ONE = { params: { transactions: 1 } };
const TWO_MASTERS = { params: { transactions: 1, pages: 2, masters: 2, length: 2 } };
const FALSE_SHARING = { program: 'r x w x | r y w y' };

export default defineModel({
  name: 'datasafe-delta-recovery',
  description:
    'Each node logs XOR deltas; masters write pages back behind a shadow, and a restart sends the logs again',
  params: PARAMS,
  repairs: { compareWithArray: true },
  faults: { crashes: 1 },
  rules: RULES,
  build,
  variants: ({ published, repaired, finding, beyond, mutant }) => ({
    published: published('As the paper gives it', { breaks: 'durable' }),
    'two-safes': published('The two deltas come from different nodes, so no order on a link would help', {
      ...FALSE_SHARING,
      breaks: 'durable',
    }),
    'no-crash': published('Safes of one slot fill up, and the store is closed', { params: { slots: 1 }, faults: CALM }),
    'shadow-always-restored': finding('durable', 'A restart copies back any shadow; the first flaw is repaired', {
      params: { transactions: 1, shadow: 'always-restored' },
    }),
    repaired: repaired('A redistributed delta is compared with the update array, which no arrival changes'),
    'repaired-two-masters': repaired('A transaction that spans two masters', TWO_MASTERS),
    'repaired-two-crashes': repaired('A second crash, also within the first recovery', { faults: { crashes: 2 } }),
    'repaired-shadow-with-entry': repaired('One write sets the entry of the update array and removes the shadow', {
      params: { transactions: 1, shadow: 'removed-with-entry' },
      faults: { crashes: 2 },
    }),
    'update-before-commit-point': mutant(
      UpdateBeforeCommitPoint,
      'atomic',
      'Deltas are distributed before the safe map is updated',
      TWO_MASTERS,
    ),
    'map-before-log-write': mutant(MapBeforeLogWrite, 'durable', 'The safe map does not await the log', ONE),
    'no-redo-filter': mutant(NoRedoFilter, 'durable', 'Recovery applies every delta', ONE),
    'notify-before-write': mutant(NotifyBeforeWrite, 'durable', 'Slots are freed before the write', ONE),
    'no-shadow': mutant(NoShadow, 'durable', 'A store page is overwritten with no shadow', ONE),
    'keep-update-array': mutant(KeepUpdateArray, 'durable', 'The shadow file is not reinitialised', {
      ...FALSE_SHARING,
      faults: { crashes: 2 },
    }),
    'write-back-while-receiving': mutant(
      WriteBackWhileReceiving,
      'durable',
      'Recovery writes back before the barrier',
      FALSE_SHARING,
    ),
    'forget-late-sources': mutant(
      ForgetLateSources,
      'deadlock',
      'A write-back empties the update set, whatever arrived meanwhile',
      FALSE_SHARING,
    ),
    'single-node-crash': beyond('deadlock', 'One node dies and stays down, while the others run on', {
      params: { failure: 'node', programs: 'r x | r x w x' },
    }),
  }),
});
