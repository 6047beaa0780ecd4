// The nodes, services and workload that both dual-home protocols run on.

import type { BuildContext, Node, Place, Protocol, Role, World } from '../../../../checker/index.js';
import { byKey, memoryOf, nodeIds, zeroVector, type LockWorkload } from '../../../../checker/kit/index.js';
import type { NamedCopy } from '../final-values.js';
import { increments } from '../workload.js';
import { idsOf, type ClusterParams, type Homes, type Member, type Placement } from './types.js';

const SIBLING = 'T';

export const SUSPICION = { crashes: 0, suspicions: 1 };
export const FENCED = { kind: 'beyond-assumptions', params: { fencing: true }, faults: SUSPICION } as const;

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

type Cluster = Pick<Protocol, 'nodes' | 'history' | 'rollsBack'> & { workload: LockWorkload; cells: Member['cells'] };

/** The sibling is a name with a program; its host takes its steps. The role's `notice` is for false suspicions alone. */
export function cluster<T extends Member>(
  params: ClusterParams,
  { ids, memory, hostOf }: Placement,
  role: Role<T>,
  { faults, programs }: BuildContext & { programs?: string[] },
): Cluster {
  const threads = Object.keys(hostOf);
  const time = zeroVector(ids.length);
  const suspect = (node: Node<T>, about: string): void => {
    if (!ids.includes(about)) node.wait();
    if (params.fencing) node.kill(about);
    else role.notice!(node, about);
  };
  const member = { ...role, notice: faults.suspicions > 0 ? suspect : undefined };
  return {
    nodes: byKey(threads, (id) => (id === SIBLING ? { state: null, crashes: false } : member)),
    cells: {
      ...Object.fromEntries(memory.locks.map((lock) => [`lock ${lock}`, { holder: null, time }])),
      barrier: { arrivals: byKey(threads, () => 0), time },
    },
    history: true,
    rollsBack: true,
    workload: increments(params, threads.length, programs),
  };
}

/** Each home's copy of each page. */
export function homeCopies(world: World<Member>, homesOf: Record<string, Homes>): NamedCopy[] {
  return Object.entries(homesOf).flatMap(([page, homes]) =>
    idsOf(homes).map((id) => ({ name: `${id}'s copy of ${page}`, data: world.node(id).state.homes[page].data })),
  );
}
