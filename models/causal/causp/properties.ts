// What the paper claims of CAUSp.

import { atEnd, consistency, terminates } from '../../../checker/index.js';
import type { Faults, HistoryProperty, Observed, Property, World } from '../../../checker/index.js';
import { keyNames, sometimesIf } from '../../../checker/kit/index.js';
import { LEMMAS } from './lemmas.js';
import type { Causp, Params } from './types.js';

const causal = consistency('causal', { uniqueValues: true });

export function claims(params: Params, faults: Faults): Record<string, Property> {
  return {
    // Theorem 1: every read is legal (Definition 3).
    'causal-consistency': params.initialValuesAreWrites ? causal : legalWrittenValues,
    // Definition 2, which §4.1 takes to follow from it: each process can serialise its accesses with all writes.
    'causal-memory': consistency('causal-memory', { uniqueValues: true }),
    ...(params.lemmas ? LEMMAS : {}),
    'object-survives': atEnd((world: World<Causp>) => objectsSurvive(world, params)),
    // The abstract: the processes that are left can go on accessing every object.
    progress: terminates(),
    ...witnesses(params, faults),
  };
}

/**
 * Definition 3 to the letter. It speaks only of values that some process wrote, so here a read of an initial value is
 * never stale. Such a read becomes a note, which keeps the places of the other observations.
 */
const legalWrittenValues: HistoryProperty = {
  kind: 'history',
  judge(history) {
    const excuse = (seen: Observed): Observed =>
      seen.kind === 'read' && seen.value === 0 ? { kind: 'note', name: 'initial value' } : seen;
    const nodes = Object.entries(history.nodes).map(([id, record]) => [id, record.map(excuse)] as const);
    return causal.judge({ ...history, nodes: Object.fromEntries(nodes) });
  },
};

/** §3.3: an object has nr_min + 1 replicas, a crash costs at most one, and one of the rest becomes the master. */
function objectsSurvive(world: World<Causp>, { objects, backups }: Params): true | string {
  for (const key of keyNames(objects)) {
    const statuses = world.nodes.filter(({ up }) => up).map(({ state }) => state.replicas[key]?.status);
    const masters = statuses.filter((status) => status === 'WR').length;
    const replicas = masters + statuses.filter((status) => status === 'C' || status === 'ROC').length;
    const due = backups + 1 - world.faults.crashes;
    if (masters !== 1) return `${key} ends with ${masters} masters on the nodes that are up.`;
    if (replicas < due) return `${key} ends with ${replicas} replicas, but should have ${due}.`;
  }
  return true;
}

/** What some run must do, lest the claims hold for want of activity. Each needs programs of some size. */
function witnesses({ nodes, objects, backups, operations, pattern }: Params, faults: Faults): Record<string, Property> {
  if (pattern !== '' || operations < 2) return {};
  const recovers = faults.crashes > 0 && backups > 0;
  return sometimesIf({
    'ownership-moves': true,
    'checkpoint-is-read': backups > 0,
    'copy-is-invalidated': objects > 1 && nodes > backups + 1,
    'written-value-is-recovered': recovers,
    'request-is-lost': recovers,
  });
}
