// Ouyang and Heiser, "Checkpointing and Recovery for Distributed Shared Memory Applications", 1995: mechanism 2.

import { assertion, type Protocol, type Role, type Types } from '../../../checker/index.js';
import { byKey, defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { claims, sessionCost, witnesses } from '../base/lazy-commit/properties.js';
import { AckBeforeLog, NoCounterCarry, NoForcedCheckpoint, NoRsnFilter, ReplyWithoutPac } from './mutants.js';
import { AckCounter, PARAMS } from './rules.js';

/**
 * Beyond §3.1, where a channel is broken only for a while. Each failed recovery is tried again under a new RSN, so a
 * search ends only if the timers stop firing.
 */
function withPermanentPartition<T extends Types>(protocol: Protocol<T>): Protocol<T> {
  const nodes = byKey(Object.keys(protocol.nodes), (id) => {
    const { actions = {}, ...role } = protocol.nodes[id] as Role<T>;
    const limited = Object.entries(actions).map(([name, it]) => [name, it.idle ? { ...it, limit: 3 } : it]);
    return { ...role, actions: Object.fromEntries(limited) };
  });
  return { ...protocol, nodes, partitions: { messages: 'dropped', heals: false } };
}

const [LINES, RUN] = ['committed-lines', 'recovered-run'];
const SMALL = { messages: 1, sessions: 1 };
const PARTITIONED = { params: SMALL, faults: { crashes: 0, partitions: 1 } };

export default defineModel({
  name: 'lazy-commit-ack-counter',
  description: 'Non-blocking checkpoints with a piggybacked commit; a node replies once its packets are acknowledged',
  params: PARAMS,
  repairs: { coordinatorWaits: true },
  faults: { crashes: 1 },
  rules: { Rules: AckCounter, heals: true, endsAnywhere: false },
  build(params, { rules: { Rules, heals, endsAnywhere }, faults }) {
    const { messages, sessions, retransmissions } = params;
    const protocol = new Rules(params).protocol({
      // §4.2.2: a loss is detected with no session, so no message may stay lost.
      ...claims('none'),
      'reply-after-acks': assertion(),
      'session-cost': sessionCost(() => 0),
      ...witnesses(params, faults),
      ...sometimesIf({
        'reply-held-back': messages > 0 && sessions > 0,
        retransmission: messages > 0 && faults.losses > 0 && retransmissions > 0,
        'retries-exhausted': messages > 0 && faults.losses > retransmissions,
      }),
    });
    return { ...(heals ? protocol : withPermanentPartition(protocol)), ...(endsAnywhere && { done: () => true }) };
  },
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('The rules of §4.2.2', { violates: LINES }),
    'lost-after-recovery': published('The same, judged by what the application sees after a crash', { breaks: RUN }),
    'status-as-printed': finding('target-exists', 'A set status bit announces a commit, whatever its CSN', {
      params: { statusNeedsEqualCsn: false },
    }),
    'control-without-rsn': finding(LINES, 'Markers and replies carry no RSN', { params: { controlCarriesRsn: false } }),
    repaired: repaired('The coordinator commits only once its own PAC is zero'),
    'repaired-piggyback-marker': repaired('Updates may stand in for markers; 1 session', {
      params: { piggybackMarker: true, sessions: 1 },
    }),
    'repaired-three-nodes': repaired("3 nodes, as in the paper's figures; 1 session, no crash", {
      params: { nodes: 3, sessions: 1 },
      faults: { crashes: 0 },
    }),
    'repaired-two-crashes': repaired('2 crashes, 1 message, 1 session', { params: SMALL, faults: { crashes: 2 } }),
    'repaired-lossy-links': repaired('2 losses, which exhaust the retries, and 1 early timeout; 1 message, 1 session', {
      params: SMALL,
      faults: { crashes: 0, losses: 2, suspicions: 1 },
    }),

    'reply-without-pac': mutant(ReplyWithoutPac, LINES, 'A node replies as soon as it has its checkpoint'),
    'ack-before-log': mutant(AckBeforeLog, RUN, 'A packet in transit is acknowledged before it is logged'),
    'no-forced-checkpoint': mutant(NoForcedCheckpoint, LINES, 'A higher CSN forces no checkpoint'),
    'no-counter-carry': mutant(NoCounterCarry, 'reply-after-acks', 'CAC is cleared and not copied to PAC'),
    'no-rsn-filter': mutant(NoRsnFilter, RUN, 'A packet from before a recovery is delivered'),

    'permanent-partition': beyond('deadlock', 'A channel never heals, and each timer fires at most three times', {
      rules: { heals: false },
      ...PARTITIONED,
    }),
    'permanent-partition-safety': repaired('The same, where a run may stop anywhere: lines and targets are checked', {
      kind: 'beyond-assumptions',
      rules: { heals: false, endsAnywhere: true },
      properties: [LINES, 'target-exists'],
      ...PARTITIONED,
    }),
  }),
});
