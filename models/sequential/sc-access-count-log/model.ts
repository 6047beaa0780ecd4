// Suri, Janssens and Fuchs, "Reduced Overhead Logging for Rollback Recovery in Distributed Shared Memory", 1995: the
// algorithm for sequential consistency (§3).

import {
  assertion,
  cost,
  defineProtocol,
  replayEquivalence,
  rollbackDistance,
  survivorsNeverRollBack,
  type BuildContext,
  type Property,
  type Protocol,
  type Variant,
} from '../../../checker/index.js';
import { nodeIds } from '../../shared/registers.js';
import { coherenceClaims, witnesses } from '../base/properties.js';
import { placePages, writeInvalidate } from '../base/protocol.js';
import type { Member } from '../base/types.js';
import * as mutants from './mutants.js';
import { AccessCountLog } from './rules.js';
import type { Disk, Logging, Params, Repairs } from './types.js';

type Logged = Member<Logging, Disk>;

/** §3.1: one flush for each page that is sent, and no other. */
const flushCost: Property = cost<Logged>({
  stableWrites: (key) => key === 'log',
  atMost: ({ history }) =>
    Object.values(history.nodes)
      .flat()
      .filter(({ kind }) => kind === 'send').length,
});

function buildWith(Rules: typeof AccessCountLog) {
  return (params: Params, { faults, place }: BuildContext): Protocol<Logged> => {
    const rules = new Rules(params, placePages(params, place));
    const recovers = faults.crashes > 0;
    // Choosing a lone crash's node beforehand spares the search the checkpoints of all other nodes.
    const victim = faults.crashes === 1 ? place.node('node that may crash', nodeIds(params.nodes)) : undefined;
    return {
      ...writeInvalidate(rules, faults, (id) => victim === undefined || id === victim),
      history: true,
      properties: {
        ...coherenceClaims<Logging>((state) => rules.isLive(state)),
        'replay-equivalence': replayEquivalence(),
        'log-suffices': assertion(),
        'no-stale-service': assertion(),
        'local-recovery': survivorsNeverRollBack(),
        'latest-checkpoint': rollbackDistance({ checkpoints: 0 }),
        ...(!recovers && !params.flushOnInvalidate && { 'flush-cost': flushCost }),
        ...witnesses(params, faults.crashes, {
          'page-is-replayed': recovers,
          'loss-is-replayed': recovers,
          'request-is-resent': recovers,
          'checkpoint-is-restored': recovers && params.checkpoints > 0,
        }),
      },
    };
  };
}

const REPAIRED: Repairs = { applyAllDue: true, flushOnInvalidate: true };

const breaks = (property: string): Pick<Variant<Params>, 'violates' | 'properties'> => ({
  violates: property,
  properties: [property],
});

function mutant(Rules: typeof AccessCountLog, description: string, property: string): Variant<Params, Logged> {
  return { kind: 'mutant', description, build: buildWith(Rules), params: REPAIRED, ...breaks(property) };
}

export default defineProtocol<Params, Logged>({
  name: 'sc-access-count-log',
  description: 'Sequentially consistent memory that logs the pages it receives and counts accesses, and replays alone',
  params: {
    nodes: 2,
    pages: 1,
    accesses: 3,
    pattern: '',
    checkpoints: 1,
    ownerAnywhere: true,
    queryAbortsMiss: true,
    replayDowngrades: true,
    forgetCopysets: true,
    applyAllDue: false,
    flushOnInvalidate: false,
  },
  minimums: { nodes: 2, pages: 1 },
  faults: { crashes: 1 },
  build: buildWith(AccessCountLog),
  variants: {
    published: { kind: 'published', description: 'The rules of Fig. 2', ...breaks('deadlock') },
    repaired: { kind: 'repaired', params: REPAIRED },
    'three-nodes': { kind: 'repaired', params: { ...REPAIRED, nodes: 3, accesses: 2 } },
    'two-crashes': { kind: 'repaired', params: { ...REPAIRED, accesses: 2, checkpoints: 0 }, faults: { crashes: 2 } },
    'failure-free': {
      kind: 'published',
      description: 'No crash, and the cost of logging',
      params: { nodes: 3 },
      faults: { crashes: 0 },
    },
    'lost-invalidation': {
      kind: 'published',
      description: 'An invalidation is logged only in memory, so a crash brings the copy back',
      params: { ...REPAIRED, flushOnInvalidate: false, pages: 2, pattern: 'w x, w y | r x, r y, r x' },
      ...breaks('sequential-consistency'),
    },
    'downgrade-as-printed': {
      kind: 'published',
      description: 'Replay invalidates a page of which only the right to write was lost',
      params: { ...REPAIRED, replayDowngrades: false },
      ...breaks('log-suffices'),
    },
    'checkpointed-copyset': {
      kind: 'published',
      description: 'A recovered owner trusts a copyset that lacks the readers since its checkpoint',
      params: { ...REPAIRED, forgetCopysets: false },
      ...breaks('single-writer'),
    },
    'query-races-transfer': {
      kind: 'published',
      description: 'A requester reports its timestamp, and still takes a page that is on its way',
      params: { ...REPAIRED, queryAbortsMiss: false, nodes: 3, checkpoints: 0, accesses: 2 },
      ...breaks('single-writer'),
    },
    'no-flush-before-send': mutant(mutants.NoFlushBeforeSend, 'A page leaves before the log is stable', 'no-orphans'),
    'no-access-count': mutant(mutants.NoAccessCount, 'Replay applies all losses at once', 'replay-equivalence'),
    'no-page-record': mutant(mutants.NoPageRecord, 'Replay fetches pages anew', 'replay-equivalence'),
    'serve-while-recovering': mutant(mutants.ServeWhileRecovering, 'Replay blocks no request', 'no-stale-service'),
    'no-stamp-query': mutant(mutants.NoStampQuery, 'A rejection starts no search for the owner', 'deadlock'),
    'lost-stable-log': {
      ...mutant(mutants.LostStableLog, 'A crash destroys the stable log too', 'no-orphans'),
      kind: 'beyond-assumptions',
    },
  },
});
