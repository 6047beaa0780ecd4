// A control with well-known answers: independent checkpoints do give a consistent recovery, but some of them are
// useless, and one crash can undo them all.

import { noUselessCheckpoints, recoveryLineConsistency, terminates } from '../../../checker/index.js';
import { defineModel, param, replicas, sendWorkload, sometimesIf } from '../../../checker/kit/index.js';
import { noDomino } from './domino.js';
import { independentProcess } from './process.js';

/** Also claims the two things that one would wish of checkpoints, and that independent ones do not give. */
const WISHES = { rules: { wishes: true } };

export default defineModel({
  name: 'uncoordinated-checkpoint',
  description: 'Independent checkpoints, with a recovery line computed from dependencies; shows the domino effect',
  params: {
    nodes: param(2, 'Processes', { min: 2, shrinks: true }),
    messages: param(2, 'The most messages that the application sends, on all processes together'),
    checkpoints: param(1, 'The most checkpoints that a process takes of its own accord', { shrinks: true }),
    forced: param(false, 'Repair: a checkpoint is forced between a send and the next receipt'),
    dominoes: param(2, 'The fewest orphan messages in a row that count as a domino effect', { min: 2 }),
  },
  repairs: { forced: true },
  faults: { crashes: 1 },
  rules: { wishes: false },
  build: ({ nodes, messages, checkpoints, forced, dominoes }, { rules: { wishes }, faults }) => ({
    nodes: replicas(nodes, independentProcess(checkpoints, forced)),
    workload: sendWorkload(messages),
    rollsBack: true,
    properties: {
      'no-orphans': recoveryLineConsistency({ judge: 'surviving', mayLose: 'any' }),
      terminates: terminates(),
      ...sometimesIf({ 'survivor-rolls-back': faults.crashes > 0 && messages > 0 }),
      ...(wishes && { 'no-useless-checkpoints': noUselessCheckpoints() }),
      ...(wishes && faults.crashes <= 1 && { 'no-domino': noDomino(dominoes) }),
    },
  }),
  variants: ({ published, repaired }) => ({
    published: published('Independent checkpoints, with up to 4 messages', { params: { messages: 4 } }),
    'two-crashes': published('Two processes recover at once, or one crashes within a recovery', {
      faults: { crashes: 2 },
    }),
    'three-nodes': published('A process can resume while another still waits', { params: { nodes: 3 } }),
    domino: published('One crash undoes every checkpoint, along a chain of 3 messages', {
      ...WISHES,
      breaks: 'no-domino',
      params: { messages: 3, dominoes: 3 },
    }),
    'useless-checkpoint': published('A checkpoint is in no consistent line', {
      ...WISHES,
      breaks: 'no-useless-checkpoints',
      faults: { crashes: 0 },
    }),
    repaired: repaired('Forced checkpoints, with up to 4 messages', { ...WISHES, params: { messages: 4 } }),
  }),
});
