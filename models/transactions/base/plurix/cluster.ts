// The network and the programs of a cluster, and what both cluster models claim.

import { invariant, type History, type Property, type Protocol } from '../../../../checker/index.js';
import { keyNames, nodeIds, transactionWorkload, type ModelContext } from '../../../../checker/kit/index.js';
import { serializableAs, withoutClock } from '../transactions.js';
import { HUB, TIME, type CoreParams, type Member, type Station } from './types.js';

/** Behind a hub, a station has one link, which carries the packets of all senders. */
export function clusterOf(
  stations: Protocol['nodes'],
  { nodes, pages, transactions: size, length, links }: CoreParams,
  { faults, programs }: ModelContext<unknown>,
): Protocol<Member> {
  // A page is fetched before it is written, so a blind write would behave exactly as an update does.
  const shapes = { keys: keyNames(pages), length, uses: ['read', 'update'] as const };
  const workload = transactionWorkload<Member>({ ...shapes, size, nodes: nodeIds(nodes), programs });
  if (links !== 'hub')
    return { nodes: stations, workload, links: { order: links }, partitions: { messages: 'dropped' } };
  if (faults.partitions > 0) throw new Error('A hub cannot be partitioned. Add --set links=fifo.');
  const hub = { state: null, crashes: false };
  return { nodes: { ...stations, [HUB]: hub }, workload };
}

/** TCC §2.2, Diss §2.2.5. `standing` takes back what the protocol has undone. */
export function serializability(crashes: number, standing = (history: History) => history): Record<string, Property> {
  // A rebooted node may be told a time before its own last commit.
  const options = { sessionOrder: crashes === 0 };
  const serializable = serializableAs((history) => withoutClock(standing(history), TIME), options);
  return { serializable, 'commit-order': serializableAs(standing, options) };
}

/** Diss §2.2.2, §2.2.5. */
export function oneToken(stations: readonly string[]): Property {
  return invariant<Station, number | null>({
    nodes: stations,
    watch: ({ up, state }) => (up && state.hasToken ? state.cluster : null),
    holds(clusters) {
      const holders = Object.keys(clusters).filter((id) => clusters[id] !== null);
      const rivals = holders.filter((id) => holders.some((other) => other !== id && clusters[other] === clusters[id]));
      return rivals.length === 0 || `${rivals.join(' and ')} each hold a token.`;
    },
  });
}
