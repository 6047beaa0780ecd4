// Ouyang and Heiser, "Checkpointing and Recovery for Distributed Shared Memory Applications", 1995: mechanism 1.

import type { History } from '../../../checker/index.js';
import { defineModel } from '../../../checker/kit/index.js';
import { claims, sessionCost, witnesses } from '../base/lazy-commit/properties.js';
import { COORDINATOR } from '../base/lazy-commit/types.js';
import * as mutants from './mutants.js';
import { PARAMS, TransitVector, type Params } from './rules.js';

/** §4.2.1: one message for each in transit, or two for each node and session that has any. The coordinator's are free. */
function extraMessages(history: History, { strategy }: Params): number {
  const logged = Object.entries(history.nodes).flatMap(([id, record]) =>
    record.flatMap((seen) => (seen.kind === 'log' && id !== COORDINATOR ? [`${id} ${seen.checkpoint}`] : [])),
  );
  return strategy === 'optimistic' ? logged.length : 2 * new Set(logged).size;
}

const LINES = 'committed-lines';
const OPTIMISTIC = { params: { strategy: 'optimistic', sessions: 1 } } as const;

export default defineModel({
  name: 'lazy-commit-transit-vector',
  description: 'Non-blocking checkpoints with a piggybacked commit; vectors count the messages in transit',
  params: PARAMS,
  faults: { crashes: 1 },
  rules: TransitVector,
  build: (params, { rules: Rules, faults }) =>
    new Rules(params).protocol({
      // §4.2.1: only the next session detects that a message was lost on a link, or was sent to a node that was down.
      ...claims(faults.losses + faults.crashes > 0 && !params.closingSession ? 'in-flight' : 'none'),
      'session-cost': sessionCost((history) => extraMessages(history, params)),
      ...witnesses(params, faults),
    }),
  variants: ({ published, finding, mutant, beyond }) => ({
    published: published('The pessimistic strategy'),
    optimistic: published('A node reports each message in transit, unasked; 1 session', OPTIMISTIC),
    'piggyback-marker': published('Updates stand in for markers; 1 session', {
      params: { piggybackMarker: true, sessions: 1 },
    }),
    'three-nodes': published("3 nodes, as in the paper's figures; 1 session, no crash", {
      params: { nodes: 3, sessions: 1 },
      faults: { crashes: 0 },
    }),
    'two-crashes': published('A second crash, also within the recovery from the first; 1 message, 1 session', {
      params: { messages: 1, sessions: 1 },
      faults: { crashes: 2 },
    }),
    'lossy-links': published('1 loss and 1 early timeout; 1 message, 1 session and a closing one, no crash', {
      params: { messages: 1, sessions: 1, closingSession: true },
      faults: { crashes: 0, losses: 1, suspicions: 1 },
    }),
    'status-as-printed': finding('target-exists', 'A set status bit announces a commit, whatever its CSN', {
      params: { statusNeedsEqualCsn: false },
    }),
    'control-without-rsn': finding(LINES, 'Markers and replies carry no RSN', { params: { controlCarriesRsn: false } }),

    'no-forced-checkpoint': mutant(mutants.NoForcedCheckpoint, LINES, 'A higher CSN forces no checkpoint'),
    'commit-without-sum': mutant(mutants.CommitWithoutSum, LINES, 'The coordinator commits on the replies alone'),
    'no-transit-log': mutant(mutants.NoTransitLog, LINES, 'A message in transit is counted but not logged'),
    'no-rsn-filter': mutant(mutants.NoRsnFilter, 'recovered-run', 'A message from before a recovery is delivered', {
      params: { sessions: 0 },
    }),
    'discard-on-take': mutant(mutants.DiscardOnTake, 'target-exists', 'A new checkpoint replaces the permanent one'),
    'last-vector-wins': mutant(mutants.LastVectorWins, 'no-needless-rollback', 'An older vector can win', OPTIMISTIC),
    'duplicating-links': beyond(LINES, 'The transport delivers a message twice', {
      params: { sessions: 1 },
      faults: { crashes: 0, duplicates: 1 },
    }),
  }),
});
