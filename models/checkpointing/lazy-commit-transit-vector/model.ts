// Ouyang and Heiser, "Checkpointing and Recovery for Distributed Shared Memory Applications", 1995: mechanism 1.

import { defineProtocol, type BuildContext, type History, type Protocol } from '../../../checker/index.js';
import { claims, sessionCost, witnesses } from '../base/lazy-commit/properties.js';
import { lazyCommit } from '../base/lazy-commit/protocol.js';
import { COORDINATOR, type Manager } from '../base/lazy-commit/types.js';
import {
  CommitWithoutSum,
  DiscardOnTake,
  LastVectorWins,
  NoForcedCheckpoint,
  NoRsnFilter,
  NoTransitLog,
} from './mutants.js';
import { TransitVector, type Params, type Vectors } from './rules.js';

/** §4.2.1: one message for each in transit, or two for each node and session that has any. The coordinator's are free. */
function extraMessages(history: History, { strategy }: Params): number {
  const logged = Object.entries(history.nodes).flatMap(([id, record]) =>
    record.flatMap((seen) => (seen.kind === 'log' && id !== COORDINATOR ? [`${id} ${seen.checkpoint}`] : [])),
  );
  return strategy === 'optimistic' ? logged.length : 2 * new Set(logged).size;
}

function buildWith(Rules: typeof TransitVector) {
  return (params: Params, { faults }: BuildContext): Protocol<Manager<Vectors>> =>
    lazyCommit(new Rules(params), {
      // §4.2.1: only the next session detects that a message was lost on a link, or was sent to a node that was down.
      ...claims(faults.losses + faults.crashes > 0 && !params.closingSession ? 'in-flight' : 'none'),
      'session-cost': sessionCost((history) => extraMessages(history, params)),
      ...witnesses(params, faults),
    });
}

export default defineProtocol<Params, Manager<Vectors>>({
  name: 'lazy-commit-transit-vector',
  description: 'Non-blocking checkpoints with a piggybacked commit; vectors count the messages in transit',
  params: {
    nodes: 2,
    messages: 2,
    sessions: 2,
    strategy: 'pessimistic',
    closingSession: false,
    piggybackMarker: false,
    statusNeedsEqualCsn: true,
    controlCarriesRsn: true,
  },
  choices: { strategy: ['pessimistic', 'optimistic'] },
  minimums: { nodes: 2 },
  shrinks: ['nodes', 'sessions'],
  faults: { crashes: 1 },
  build: buildWith(TransitVector),
  variants: {
    published: { kind: 'published' },
    optimistic: {
      kind: 'published',
      description: 'A node reports each message in transit, unasked',
      params: { strategy: 'optimistic', sessions: 1 },
    },
    'piggyback-marker': {
      kind: 'published',
      description: 'The messages that follow the start of a session may stand in for markers',
      params: { piggybackMarker: true, sessions: 1 },
    },
    'three-nodes': {
      kind: 'published',
      description: "The paper's figures need a third node",
      params: { nodes: 3, sessions: 1 },
      faults: { crashes: 0 },
    },
    'two-crashes': {
      kind: 'published',
      description: 'A second crash, also within the recovery from the first',
      params: { messages: 1, sessions: 1 },
      faults: { crashes: 2 },
    },
    'lossy-links': {
      kind: 'published',
      description: 'A message is lost and a timer expires early; a last session has to detect every loss',
      params: { messages: 1, sessions: 1, closingSession: true },
      faults: { crashes: 0, losses: 1, suspicions: 1 },
    },
    'status-as-printed': {
      kind: 'published',
      description: 'A set status bit makes a checkpoint permanent whatever the CSN of its message',
      params: { statusNeedsEqualCsn: false },
      properties: ['target-exists'],
      violates: 'target-exists',
    },
    'control-without-rsn': {
      kind: 'published',
      description: 'Markers and replies carry the CSN alone',
      params: { controlCarriesRsn: false },
      properties: ['committed-lines'],
      violates: 'committed-lines',
    },
    'no-forced-checkpoint': {
      kind: 'mutant',
      description: 'A message with a higher CSN is delivered with no checkpoint before it',
      build: buildWith(NoForcedCheckpoint),
      properties: ['committed-lines'],
      violates: 'committed-lines',
    },
    'commit-without-sum': {
      kind: 'mutant',
      description: 'The coordinator commits on the replies alone',
      build: buildWith(CommitWithoutSum),
      properties: ['committed-lines'],
      violates: 'committed-lines',
    },
    'no-transit-log': {
      kind: 'mutant',
      description: 'A message in transit is counted but not logged',
      build: buildWith(NoTransitLog),
      properties: ['committed-lines'],
      violates: 'committed-lines',
    },
    'no-rsn-filter': {
      kind: 'mutant',
      description: 'A message from before a recovery is delivered',
      build: buildWith(NoRsnFilter),
      properties: ['recovered-run'],
      params: { sessions: 0 },
      violates: 'recovered-run',
    },
    'discard-on-take': {
      kind: 'mutant',
      description: 'A tentative checkpoint replaces the permanent one',
      build: buildWith(DiscardOnTake),
      properties: ['target-exists'],
      violates: 'target-exists',
    },
    'last-vector-wins': {
      kind: 'mutant',
      description: 'The coordinator keeps the vector that arrives last, though it may be the older one',
      build: buildWith(LastVectorWins),
      params: { strategy: 'optimistic', sessions: 1 },
      properties: ['no-needless-rollback'],
      violates: 'no-needless-rollback',
    },
    'duplicating-links': {
      kind: 'beyond-assumptions',
      description: 'The transport delivers a message twice',
      faults: { crashes: 0, duplicates: 1 },
      params: { sessions: 1 },
      properties: ['committed-lines'],
      violates: 'committed-lines',
    },
  },
});
