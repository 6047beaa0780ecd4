// Janakiraman and Tamir, "Coordinated Checkpointing-Rollback Error Recovery for Distributed Shared Memory
// Multicomputers", 1994. The world is that of §III: reliable FIFO links, fail-stop nodes and disks that never fail.

import { accessBlocks, byKey, defineModel, keyNames, nodeIds, replicas, roleOf } from '../../../checker/kit/index.js';
import { Coherence } from './coherence.js';
import { KeepCopies, NoDependency, NoDrain, NoTableRebuild, ReceiverOnly } from './mutants.js';
import { claims, ONE_ROUND, TWO_ROUNDS } from './properties.js';
import { Sessions } from './sessions.js';
import { INITIAL_CHECKPOINTS } from './storage.js';
import { PARAMS } from './types.js';

const THREE_NODES = { nodes: 3, size: 2 };
const NO_CRASH = { faults: { crashes: 0 } };
const TWO_CRASHES = { kind: 'beyond-assumptions', faults: { crashes: 2 } } as const;

export default defineModel({
  name: 'dirty-set-checkpoint',
  description: 'The nodes that dirty blocks have linked stop, and checkpoint or roll back together',
  params: PARAMS,
  faults: { crashes: 1 },
  rules: { Coherence, Sessions, fifo: true },
  build(params, { rules, programs, faults, place }) {
    const ids = nodeIds(params.nodes);
    const keys = keyNames(params.blocks);
    // The larger id wins a contest between coordinators, so no placement is a renaming of another.
    const homes = byKey(keys, (key) => place.pick(`home of ${key}`, ids));
    const sessions = new rules.Sessions(new rules.Coherence(params, homes));
    return {
      nodes: replicas(ids, roleOf(sessions, { disk: { serial: 0, restores: 0 } })),
      links: { order: rules.fifo ? 'fifo' : 'unordered' },
      crashes: { outbound: 'any' },
      cells: {
        failures: 0,
        ...Object.fromEntries(ids.map((id) => [`checkpoints of ${id}`, INITIAL_CHECKPOINTS])),
        ...Object.fromEntries(keys.map((key) => [`block ${key}`, 0])),
      },
      workload: { size: params.size, operations: { ...accessBlocks(keys), timer: [{ kind: 'timer' }] }, programs },
      history: true,
      rollsBack: true,
      properties: claims(params, homes, faults),
    };
  },
  variants: ({ published, finding, mutant, beyond }) => ({
    published: published('The safe side of each reading'),
    'three-nodes': published('Requester, home and owner can all differ', { params: THREE_NODES }),
    'two-rounds': published('The same two nodes checkpoint twice', { program: TWO_ROUNDS }),
    'two-crashes': published('A node can fail, or fail again, in recovery', { ...TWO_CRASHES, params: { size: 2 } }),
    'two-crashes-in-session': published('One crash cuts a session short, and another its recovery', {
      ...TWO_CRASHES,
      program: ONE_ROUND,
    }),
    'home-not-linked': finding('recovered-memory', 'A home that only relays a dirty block is no party to it', {
      params: { ...THREE_NODES, dependencies: 'ends' },
    }),
    'requester-invalidates': finding('directory', 'The copy directory moves, and the new owner invalidates', {
      params: { ...THREE_NODES, invalidator: 'requester' },
    }),
    'repair-at-once': finding('directory', 'Repair as in Figure 3, with no wait for pending transactions', {
      params: { nodes: 3, repairWaits: false },
      program: '| w x, timer | r x',
    }),

    'no-dirty-dependency': mutant(NoDependency, 'sequential-consistency', 'No dependency is recorded'),
    'receiver-only-dependency': mutant(ReceiverOnly, 'committed-lines', 'A sender records none', NO_CRASH),
    'no-drain': mutant(NoDrain, 'committed-lines', 'A session does not wait for pending transactions', {
      params: { nodes: 3 },
      program: 'w x, timer | w x | w x',
      ...NO_CRASH,
    }),
    'no-mbt-rebuild': mutant(NoTableRebuild, 'directory', 'A restarted home ignores who owns its blocks'),
    'keep-copies-of-failed-owner': mutant(KeepCopies, 'directory', 'Repair drops no copies'),
    'unordered-links': beyond('directory', 'Links are not FIFO', { rules: { fifo: false }, params: { size: 2 } }),
  }),
});
