// The nodes, services and workload that both dual-home protocols run on.

import { defineRole, type Place, type Protocol } from '../../../checker/index.js';
import { everyNode, lockWorkload, memoryOf, type LockWorkload } from '../../shared/lock-programs.js';
import { byKey, nodeIds } from '../../shared/registers.js';
import { zeroVector } from '../../shared/vector.js';
import type { ClusterParams, Member, Placement } from './types.js';

const SIBLING = 'T';

/** Every choice of homes, backups and the sibling's host. `symmetric` leaves out those that differ only by renaming. */
export function placeCluster(params: ClusterParams, place: Place, symmetric = true): Placement {
  const ids = nodeIds(params.nodes);
  const memory = memoryOf(params);
  const ask = (question: string, among: string[]): string =>
    symmetric ? place.node(question, among) : place.pick(question, among);
  const without = (...taken: string[]): string[] => ids.filter((id) => !taken.includes(id));
  const homesOf = byKey(memory.pages, (page) => {
    const primary = ask(`primary of ${page}`, ids);
    return { primary, secondary: ask(`secondary of ${page}`, without(primary)) };
  });
  const hostOf = { ...byKey(ids, (id) => id), ...(params.sibling && { [SIBLING]: ask(`host of ${SIBLING}`, ids) }) };
  // These questions name nodes, so all their answers are tried.
  const backupOf: Record<string, string> = {};
  for (const [index, id] of ids.entries()) {
    let options = without(id);
    if (params.backups === 'one-each') {
      options = without(id, ...Object.values(backupOf));
      // The last node cannot be left to back itself up.
      if (index === ids.length - 2 && options.includes(ids[index + 1])) options = [ids[index + 1]];
    }
    backupOf[id] = place.pick(`backup of ${id}`, options);
  }
  return { ids, memory, homesOf, backupOf, hostOf };
}

export interface Cluster extends Pick<Protocol, 'nodes' | 'history' | 'rollsBack'> {
  workload: LockWorkload;
  cells: Member['cells'];
}

/** Without `programs`, all that the bounds allow. The sibling is a name with a program; its host takes its steps. */
export function cluster(
  params: ClusterParams,
  { ids, memory, hostOf }: Placement,
  role: Protocol['nodes'][string],
  programs?: string[],
): Cluster {
  const threads = Object.keys(hostOf);
  const time = zeroVector(ids.length);
  const sibling = defineRole<{ state: null }>({ state: null, crashes: false });
  return {
    nodes: byKey(threads, (id) => (ids.includes(id) ? role : sibling)),
    cells: {
      ...Object.fromEntries(memory.locks.map((lock) => [`lock ${lock}`, { holder: null, time }])),
      barrier: { arrivals: byKey(threads, () => 0), time },
    },
    history: true,
    rollsBack: true,
    workload: lockWorkload(memory, {
      size: params.sections,
      kinds: ['read', 'increment', 'nested'],
      programs: programs ?? [everyNode(threads.length, params.audit ? '*, audit' : '*')],
    }),
  };
}
