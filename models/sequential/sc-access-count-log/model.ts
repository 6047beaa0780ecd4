// Suri, Janssens and Fuchs, "Reduced Overhead Logging for Rollback Recovery in Distributed Shared Memory", 1995: the
// algorithm for sequential consistency (§3).

import { assertion, cost, replayEquivalence } from '../../../checker/index.js';
import { rollbackDistance, survivorsNeverRollBack } from '../../../checker/index.js';
import { defineModel, nodeIds, roleOf } from '../../../checker/kit/index.js';
import { coherenceClaims, witnesses } from '../base/properties.js';
import { placePages, writeInvalidate } from '../base/protocol.js';
import * as mutants from './mutants.js';
import { AccessCountLog } from './rules.js';
import { PARAMS, type Logged, type Logging } from './types.js';

/** §3.1: one flush for each page that is sent, and no other. */
const flushCost = cost<Logged>({
  stableWrites: (key) => key === 'log',
  atMost: ({ history }) =>
    Object.values(history.nodes)
      .flat()
      .filter(({ kind }) => kind === 'send').length,
});

export default defineModel({
  name: 'sc-access-count-log',
  description: 'Sequentially consistent memory that logs the pages it receives and counts accesses, and replays alone',
  params: PARAMS,
  repairs: { applyAllDue: true, flushOnInvalidate: true },
  faults: { crashes: 1 },
  rules: AccessCountLog,
  build(params, { rules: Rules, programs, faults: { crashes }, place }) {
    const layout = placePages(params, place);
    const rules = new Rules(params, layout, crashes);
    const recovers = crashes > 0;
    // Choosing a lone crash's node beforehand spares the search the checkpoints of all other nodes.
    const victim = crashes === 1 ? place.node('node that may crash', nodeIds(params.nodes)) : undefined;
    const survivor = roleOf(new Rules({ ...params, checkpoints: 0 }, layout, crashes), { crashes: false });
    return {
      ...writeInvalidate(params, programs, (id) => (victim === undefined || id === victim ? roleOf(rules) : survivor)),
      history: true,
      properties: {
        ...coherenceClaims<Logging>((state) => rules.isLive(state)),
        'replay-equivalence': replayEquivalence(),
        'log-suffices': assertion(),
        'no-stale-service': assertion(),
        'local-recovery': survivorsNeverRollBack(),
        'latest-checkpoint': rollbackDistance({ checkpoints: 0 }),
        ...(!recovers && !params.flushOnInvalidate && { 'flush-cost': flushCost }),
        ...witnesses(params, crashes, {
          'page-is-replayed': recovers,
          'loss-is-replayed': recovers,
          'request-is-resent': recovers,
          'checkpoint-is-restored': recovers && params.checkpoints > 0,
        }),
      },
    };
  },
  variants: ({ published, repaired, finding, mutant, beyond }) => ({
    published: published('The rules of Fig. 2', { breaks: 'deadlock' }),
    repaired: repaired('Both repairs'),
    'three-nodes': repaired('Home, supplier and requester can be apart', { params: { nodes: 3, accesses: 2 } }),
    'two-crashes': repaired('Two crashes, also at once and during a replay', {
      params: { accesses: 2, checkpoints: 0 },
      faults: { crashes: 2 },
    }),
    'failure-free': published('No crash, and the cost of logging', { params: { nodes: 3 }, faults: { crashes: 0 } }),
    'lost-invalidation': finding('sequential-consistency', 'A crash loses an invalidation, and so brings a copy back', {
      params: { flushOnInvalidate: false, pages: 2 },
      program: 'w x, w y | r x, r y, r x',
    }),
    'downgrade-as-printed': finding('log-suffices', 'Replay invalidates a page that lost only the right to write', {
      params: { replayDowngrades: false },
    }),
    'checkpointed-copyset': finding('single-writer', 'A recovered owner trusts a copyset that lacks later readers', {
      params: { forgetCopysets: false },
    }),
    'query-races-transfer': finding('single-writer', 'A node reports its timestamp, and still takes a page in flight', {
      params: { queryAbortsMiss: false, nodes: 3, checkpoints: 0, accesses: 2 },
    }),
    'no-flush-before-send': mutant(mutants.NoFlushBeforeSend, 'no-orphans', 'A page leaves before the log is stable'),
    'no-access-count': mutant(mutants.NoAccessCount, 'replay-equivalence', 'Replay applies all losses at once'),
    'no-page-record': mutant(mutants.NoPageRecord, 'replay-equivalence', 'Replay fetches pages anew'),
    'serve-while-recovering': mutant(mutants.ServeWhileRecovering, 'no-stale-service', 'Replay blocks no request'),
    'no-stamp-query': mutant(mutants.NoStampQuery, 'deadlock', 'A rejection starts no search for the owner'),
    'lost-stable-log': beyond('no-orphans', 'A crash destroys the stable log too', { rules: mutants.LostStableLog }),
  }),
});
