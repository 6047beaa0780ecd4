// Puts the rules on nodes, with programs of reads and writes.

import type { Place, Protocol, Role, Types } from '../../../checker/index.js';
import { accessBlocks, byKey, keyNames, nodeIds, replicas } from '../../../checker/kit/index.js';
import type { CoherenceParams, Layout } from './types.js';

export function placePages({ nodes, pages, ownerAnywhere }: CoherenceParams, place: Place): Layout {
  return byKey(keyNames(pages), (key) => {
    const home = place.node(`home of ${key}`, nodeIds(nodes));
    return { home, owner: ownerAnywhere ? place.node(`owner of ${key}`, nodeIds(nodes)) : home };
  });
}

export function writeInvalidate<T extends Types>(
  { nodes, pages, accesses }: CoherenceParams,
  programs: string[] | undefined,
  role: Role<T> | ((id: string) => Role<T>),
): Protocol<T> {
  return {
    nodes: replicas(nodes, role),
    // FIFO, but a request that its home puts off does not hold up what follows it.
    links: { order: 'selective' },
    workload: { operations: accessBlocks(keyNames(pages)), size: accesses, programs },
    rollsBack: true,
  };
}
