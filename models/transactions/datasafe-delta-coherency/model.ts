// Page coherency in the distributed DataSafe store, with no disk or failure. `base/datasafe/types.ts` names the paper.

import { assertion } from '../../../checker/index.js';
import { defineModel, replicas, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import { ClientRules } from '../base/datasafe/client.js';
import { machineOf } from '../base/datasafe/machine.js';
import { MasterRules, type Master } from '../base/datasafe/master.js';
import { Layout } from '../base/datasafe/pages.js';
import { serverRole } from '../base/datasafe/server.js';
import { COHERENCY_PARAMS, SERVER, SIZE_PARAMS, type Client } from '../base/datasafe/types.js';
import { serializableAs, withoutClock } from '../base/transactions.js';
import { AbortKeepsWrites, ApplyInArrivalOrder, MasterDoesNotWait, NoInvalidation } from './mutants.js';
import { NoWorkspacePatch, OverwritesPage, ShipsWholePage } from './mutants.js';
import { COUNT, mastersCurrent, messageCost, reportTime } from './properties.js';

export default defineModel({
  name: 'datasafe-delta-coherency',
  description: 'Master pages take XOR deltas in the order of a vector of update counts; caches are checked at begin',
  params: { ...SIZE_PARAMS, nodes: { ...SIZE_PARAMS.nodes, shrinks: true }, ...COHERENCY_PARAMS },
  defaults: { transactions: 3 },
  repairs: { quoteLatestStart: true, isolation: 'writes-are-reads' },
  rules: { Client: ClientRules, Master: MasterRules },
  build(params, { faults, programs, rules }) {
    if (faults.crashes > 0) throw new Error('This model has no disk. For crashes, check datasafe-delta-recovery.');
    const layout = new Layout(params);
    const { transactions, concurrent, nodes } = params;
    const several = !programs && transactions > 1;
    return {
      nodes: {
        ...replicas(layout.clients, roleOf<Client>(new rules.Client(layout, params, reportTime))),
        ...replicas(layout.masters, roleOf<Master>(new rules.Master(layout))),
        [SERVER]: serverRole(layout, params, reportTime),
      },
      ...machineOf(layout, params, programs),
      properties: {
        serializable: serializableAs((history) => withoutClock(history, COUNT)),
        'global-time': serializableAs((history) => history),
        'masters-current': mastersCurrent(layout),
        'message-cost': messageCost(layout, concurrent),
        'own-deltas': assertion(),
        ...sometimesIf({
          invalidation: several,
          conflict: several && nodes * concurrent > 1 && params.isolation !== 'none',
          'workspace-patched': several && concurrent > 1,
        }),
      },
    };
  },
  variants: ({ published, repaired, beyond, mutant }) => ({
    published: published('As the paper gives it', { breaks: 'global-time' }),
    'lost-update': published('The same flaw loses the update of another node, which no serial order explains', {
      program: 'r y, r x w x | r x w x',
      breaks: 'serializable',
    }),
    'one-at-a-time': published('A node runs one transaction at a time', { params: { concurrent: 1 } }),
    'blind-writes': published('A transaction may write an object that it has not read; the first flaw is repaired', {
      params: { quoteLatestStart: true, blindWrites: true },
      breaks: 'masters-current',
    }),
    repaired: repaired("A fault quotes the node's latest start, and isolation counts a write as a read"),
    'repaired-blind-writes': repaired('Writes with no read', { params: { blindWrites: true, transactions: 2 } }),
    'repaired-two-masters': repaired('Transactions that span two pages with different masters', {
      params: { pages: 2, masters: 2, length: 2, transactions: 2 },
    }),
    'no-invalidation': mutant(NoInvalidation, 'global-time', 'Stale pages stay valid'),
    'master-does-not-wait': mutant(MasterDoesNotWait, 'global-time', 'A master ignores the quoted count'),
    'ship-whole-page': mutant(
      { Client: ShipsWholePage, Master: OverwritesPage },
      'masters-current',
      'An update overwrites the master page',
    ),
    'no-workspace-patch': mutant(NoWorkspacePatch, 'own-deltas', 'A fetch leaves workspaces as they are'),
    'apply-in-arrival-order': mutant(ApplyInArrivalOrder, 'global-time', 'Update numbers are ignored'),
    'abort-keeps-writes': mutant(AbortKeepsWrites, 'serializable', 'An aborted workspace stays cached'),
    'no-object-isolation': beyond('masters-current', 'Every transaction that asks to commit may', {
      params: { isolation: 'none', programs: 'r x w x | r x w x' },
    }),
  }),
});
