// A control with a well-known answer: the snapshot is consistent on FIFO links, and not on links that reorder.

import { recoveryLineConsistency, terminates } from '../../../checker/index.js';
import { defineModel, param, replicas, sendWorkload, sometimesIf } from '../../../checker/kit/index.js';
import { snapshotProcess } from './process.js';

const UNORDERED = { params: { links: 'unordered' } } as const;

export default defineModel({
  name: 'chandy-lamport',
  description: 'The marker algorithm for distributed snapshots, which needs FIFO links',
  params: {
    nodes: param(2, 'Processes', { min: 2, shrinks: true }),
    messages: param(4, 'The most messages that the application sends, on all processes together', { shrinks: true }),
    snapshots: param(2, 'The most snapshots in a run', { shrinks: true }),
    links: param('fifo', 'Whether links keep order, as the algorithm assumes', ['fifo', 'unordered']),
  },
  build: ({ nodes, messages, snapshots, links }) => ({
    nodes: replicas(nodes, snapshotProcess(snapshots)),
    links: { order: links },
    workload: sendWorkload(messages),
    properties: {
      'no-orphans': recoveryLineConsistency({ judge: 'committed', mayLose: 'any' }),
      'consistent-snapshots': recoveryLineConsistency({ judge: 'committed' }),
      terminates: terminates(),
      ...sometimesIf({ 'message-in-transit': messages > 0 && snapshots > 0 }),
    },
  }),
  variants: ({ published, beyond }) => ({
    published: published('The marker rules on FIFO links'),
    'three-nodes': published('A marker can come by way of a third process', {
      params: { nodes: 3, messages: 2, snapshots: 1 },
    }),
    'orphan-message': beyond('no-orphans', 'A message overtakes the marker before it', UNORDERED),
    'lost-message': beyond('consistent-snapshots', 'A marker overtakes the message before it', UNORDERED),
  }),
});
