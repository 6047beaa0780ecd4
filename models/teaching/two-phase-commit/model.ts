// Two-phase commit with crashes (Gray, "Notes on Data Base Operating Systems", 1978). It is also the benchmark:
// bench/commit.pml and bench/commit.m are the same transition system, state for state.

import { defineRole, invariant, sometimesAtEnd, type Node, type Property } from '../../../checker/index.js';
import { defineModel, nodeIds, param, replicas, type Handlers } from '../../../checker/kit/index.js';

type Decision = 'COMMIT' | 'ABORT';
type ToCoordinator = { type: 'YES' } | { type: 'NO' } | { type: 'ASK' };
type ToParticipant = { type: 'PREPARE' } | { type: 'COMMIT' } | { type: 'ABORT' };
type Status = 'working' | 'prepared' | 'committed' | 'aborted';

interface Coordinator {
  state: { phase: 'idle' | 'waiting' | 'done'; votes: Set<string> };
  disk: { decision: Decision | null };
  message: ToCoordinator | ToParticipant;
}

interface Participant {
  state: null;
  disk: { status: Status };
  message: ToCoordinator | ToParticipant;
}

const COORDINATOR = 'C';

function decide(node: Node<Coordinator>, decision: Decision): void {
  node.store('decision', decision);
  node.state = { phase: 'done', votes: new Set() };
  node.broadcast({ type: decision });
}

const coordinator = defineRole<Coordinator>({
  state: { phase: 'idle', votes: new Set() },
  disk: { decision: null },
  actions: {
    prepare: {
      when: ({ state }) => state.phase === 'idle',
      run(node) {
        node.state.phase = 'waiting';
        node.broadcast({ type: 'PREPARE' });
      },
    },
    'time out': { when: ({ state }) => state.phase === 'waiting', run: (node) => decide(node, 'ABORT') },
  },
  on: {
    YES(node, _, from) {
      if (node.state.phase !== 'waiting') return;
      if (node.state.votes.add(from).size === node.others.length) decide(node, 'COMMIT');
    },
    NO(node) {
      if (node.state.phase === 'waiting') decide(node, 'ABORT');
    },
    ASK(node, _, from) {
      if (node.disk.decision) node.send(from, { type: node.disk.decision });
    },
  } satisfies Handlers<Coordinator, ToCoordinator['type']>,
  restart: (node) => decide(node, node.disk.decision ?? 'ABORT'),
  done: ({ state }) => state.phase === 'done',
  crashes: { inbound: 'kept' },
});

const participant = defineRole<Participant>({
  state: null,
  disk: { status: 'working' },
  actions: {
    'give up': { when: ({ disk }) => disk.status === 'working', run: (node) => node.store('status', 'aborted') },
  },
  on: {
    PREPARE(node) {
      if (node.disk.status !== 'working') return node.send(COORDINATOR, { type: 'NO' });
      node.store('status', 'prepared');
      node.send(COORDINATOR, { type: 'YES' });
    },
    COMMIT: (node) => node.store('status', 'committed'),
    ABORT: (node) => node.store('status', 'aborted'),
  } satisfies Handlers<Participant, ToParticipant['type']>,
  restart(node) {
    if (node.disk.status === 'working') node.store('status', 'aborted');
    if (node.disk.status === 'prepared') node.send(COORDINATOR, { type: 'ASK' });
  },
  done: ({ disk }) => disk.status === 'committed' || disk.status === 'aborted',
});

function claims(ids: readonly string[]): Record<string, Property> {
  return {
    agreement: invariant<Participant, Status>({
      nodes: ids,
      watch: ({ disk }) => disk.status,
      holds(statuses) {
        const committed = ids.find((id) => statuses[id] === 'committed');
        const aborted = ids.find((id) => statuses[id] === 'aborted');
        return committed && aborted ? `${committed} has committed, but ${aborted} has aborted.` : true;
      },
    }),
    'all-commit': sometimesAtEnd<Participant>((world) => ids.every((id) => world.node(id).disk.status === 'committed')),
  };
}

export default defineModel({
  name: 'two-phase-commit',
  description: 'Two-phase commit with crashes and restarts; the benchmark',
  params: { participants: param(3, 'The nodes that vote', { min: 1, shrinks: true }) },
  faults: { crashes: 2 },
  rules: { coordinator, participant },
  build({ participants }, { rules }) {
    const ids = nodeIds(participants);
    return {
      nodes: { [COORDINATOR]: rules.coordinator, ...replicas(ids, rules.participant) },
      crashes: { recovery: 'instant', points: 'steps' },
      symmetry: [ids],
      properties: claims(ids),
    };
  },
  variants: ({ published }) => ({
    published: published('The protocol, with crashes of any node'),
    'forget-decision': {
      kind: 'mutant',
      description: 'A restarted coordinator always aborts',
      rules: { coordinator: { ...coordinator, restart: (node) => decide(node, 'ABORT') } },
      violates: 'agreement',
    },
    'no-ask': {
      kind: 'mutant',
      description: 'A restarted participant does not ask for the decision',
      rules: { participant: { ...participant, restart: undefined } },
      violates: 'deadlock',
    },
  }),
});
