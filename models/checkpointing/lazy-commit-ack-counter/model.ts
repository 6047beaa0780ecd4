// Ouyang and Heiser, "Checkpointing and Recovery for Distributed Shared Memory Applications", 1995: mechanism 2.

import {
  assertion,
  defineProtocol,
  sometimes,
  type BuildContext,
  type Protocol,
  type Variant,
} from '../../../checker/index.js';
import { claims, sessionCost, witnesses } from '../base/lazy-commit/properties.js';
import { lazyCommit } from '../base/lazy-commit/protocol.js';
import type { Manager } from '../base/lazy-commit/types.js';
import { withPermanentPartition } from './permanent-partition.js';
import { AckBeforeLog, NoCounterCarry, NoForcedCheckpoint, NoRsnFilter, ReplyWithoutPac } from './mutants.js';
import { AckCounter, type Params, type Transport } from './rules.js';

function buildWith(Rules: typeof AckCounter) {
  return (params: Params, { faults }: BuildContext): Protocol<Manager<Transport>> => {
    const { messages, sessions, retransmissions } = params;
    return lazyCommit(new Rules(params), {
      // §4.2.2: a loss is detected with no session, so no message may stay lost.
      ...claims('none'),
      'reply-after-acks': assertion(),
      'session-cost': sessionCost(() => 0),
      ...witnesses(params, faults),
      ...(messages > 0 && sessions > 0 && { 'reply-held-back': sometimes() }),
      ...(messages > 0 && faults.losses > 0 && retransmissions > 0 && { retransmission: sometimes() }),
      ...(messages > 0 && faults.losses > retransmissions && { 'retries-exhausted': sometimes() }),
    });
  };
}

const REPAIRED = { coordinatorWaits: true };

function mutant(Rules: typeof AckCounter, violates: string, description: string): Variant<Params, Manager<Transport>> {
  return { kind: 'mutant', description, build: buildWith(Rules), params: REPAIRED, properties: [violates], violates };
}

const PARTITIONED: Variant<Params, Manager<Transport>> = {
  kind: 'beyond-assumptions',
  params: { ...REPAIRED, messages: 1, sessions: 1 },
  faults: { crashes: 0, partitions: 1 },
  properties: ['committed-lines', 'target-exists'],
};

export default defineProtocol<Params, Manager<Transport>>({
  name: 'lazy-commit-ack-counter',
  description: 'Non-blocking checkpoints with a piggybacked commit; a node replies once its packets are acknowledged',
  params: {
    nodes: 2,
    messages: 2,
    sessions: 2,
    retransmissions: 1,
    piggybackMarker: false,
    statusNeedsEqualCsn: true,
    controlCarriesRsn: true,
    coordinatorWaits: false,
  },
  minimums: { nodes: 2 },
  shrinks: ['nodes', 'sessions'],
  faults: { crashes: 1 },
  build: buildWith(AckCounter),
  variants: {
    published: { kind: 'published', violates: 'committed-lines' },
    'lost-after-recovery': {
      kind: 'published',
      description: 'The same protocol, judged by what the application sees after a crash',
      properties: ['recovered-run'],
      violates: 'recovered-run',
    },
    'status-as-printed': {
      kind: 'published',
      description: 'A set status bit makes a checkpoint permanent whatever the CSN of its message',
      params: { ...REPAIRED, statusNeedsEqualCsn: false },
      properties: ['target-exists'],
      violates: 'target-exists',
    },
    'control-without-rsn': {
      kind: 'published',
      description: 'Markers and replies carry the CSN alone',
      params: { ...REPAIRED, controlCarriesRsn: false },
      properties: ['committed-lines'],
      violates: 'committed-lines',
    },
    repaired: {
      kind: 'repaired',
      description: 'The coordinator commits only once its own PAC is zero',
      params: REPAIRED,
    },
    'repaired-piggyback-marker': {
      kind: 'repaired',
      description: 'The messages that follow the start of a session may stand in for markers',
      params: { ...REPAIRED, piggybackMarker: true, sessions: 1 },
    },
    'repaired-three-nodes': {
      kind: 'repaired',
      description: "The paper's figures need a third node",
      params: { ...REPAIRED, nodes: 3, sessions: 1 },
      faults: { crashes: 0 },
    },
    'repaired-two-crashes': {
      kind: 'repaired',
      description: 'A second crash, also within the recovery from the first',
      params: { ...REPAIRED, messages: 1, sessions: 1 },
      faults: { crashes: 2 },
    },
    'repaired-lossy-links': {
      kind: 'repaired',
      description: 'Enough losses to exhaust the retransmissions, and a timer that expires early',
      params: { ...REPAIRED, messages: 1, sessions: 1 },
      faults: { crashes: 0, losses: 2, suspicions: 1 },
    },
    'reply-without-pac': mutant(ReplyWithoutPac, 'committed-lines', 'A node replies as soon as it has its checkpoint'),
    'ack-before-log': mutant(AckBeforeLog, 'recovered-run', 'A packet in transit is acknowledged before it is logged'),
    'no-forced-checkpoint': mutant(
      NoForcedCheckpoint,
      'committed-lines',
      'A packet with a higher CSN is delivered with no checkpoint before it',
    ),
    'no-counter-carry': mutant(NoCounterCarry, 'reply-after-acks', 'CAC is cleared without being copied to PAC'),
    'no-rsn-filter': mutant(NoRsnFilter, 'recovered-run', 'A packet from before a recovery is delivered'),
    'permanent-partition': {
      ...PARTITIONED,
      description: 'A channel never heals, so no recovery completes',
      build: (params, context) => withPermanentPartition(buildWith(AckCounter)(params, context)),
      properties: ['deadlock'],
      violates: 'deadlock',
    },
    'permanent-partition-safety': {
      ...PARTITIONED,
      description: 'A channel never heals, and a run may stop anywhere',
      build: (params, context) => ({
        ...withPermanentPartition(buildWith(AckCounter)(params, context)),
        done: () => true,
      }),
    },
  },
});
