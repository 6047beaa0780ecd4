// Global time is reported as though each count of the vector were an object, which a commit reads and raises and a
// read-only transaction reads at its start. A serial order with those objects is then one in the order of §2.9.

import { atEnd, consistency, cost, type Observation, type Property } from '../../../checker/index.js';
import type { Transaction, Vector } from '../../../checker/kit/index.js';
import type { Master } from '../base/datasafe/master.js';
import type { Layout } from '../base/datasafe/pages.js';
import type { Server } from '../base/datasafe/server.js';
import { SERVER, type Client } from '../base/datasafe/types.js';
import { transactionsIn, type Observer } from '../base/transactions.js';

export const COUNT = 'count';

export function reportTime(node: Observer, time: Vector, raised: readonly number[]): void {
  for (const [home, count] of time.entries()) {
    const key = `${COUNT}${home + 1}`;
    node.observe({ kind: 'read', key, value: raised.includes(home) ? count - 1 : count });
    if (raised.includes(home)) node.observe({ kind: 'write', key, value: count });
  }
}

/** §2.5, §3.2: the master pages are what a transaction that starts after all others would have to read. */
export function mastersCurrent(layout: Layout): Property {
  return atEnd((world) => {
    const audit: Observation[] = [{ kind: 'begin' }];
    for (const page of layout.pages) {
      const contents = world.node<Master>(layout.masterOf(page)).state.copies[page] ?? layout.blank(page);
      for (const [key, value] of Object.entries(contents)) audit.push({ kind: 'read', key, value });
    }
    reportTime({ observe: (seen) => audit.push(seen) }, world.node<Server>(SERVER).state.count, []);
    audit.push({ kind: 'commit' });
    const nodes = { ...world.history.nodes, masters: audit };
    const judgement = consistency('serializable').judge({ ...world.history, ended: true, nodes });
    return judgement.verdict === 'holds' || `The master pages are not the last committed state. ${judgement.reason}`;
  });
}

/** §3.1, §4: a begin, a fault and a timestamp are a request and a reply each, and each master gets one update. */
export function messageCost(layout: Layout, concurrent: number): Property {
  const allowed = ({ accesses, end }: Transaction): number => {
    const own = accesses.filter(({ key }) => !key.startsWith(COUNT));
    const touched = own.map(({ key }) => layout.pageOf(key));
    const written = own.filter(({ kind }) => kind === 'write').map(({ key }) => layout.pageOf(key));
    // Another transaction's begin can invalidate a page between two accesses.
    const faults = concurrent > 1 ? touched.length : new Set(touched).size;
    const toEnd = end === 'commit' ? 2 + layout.homesOf(written).length : 1;
    return 2 + 2 * faults + (written.length > 0 ? toEnd : 0);
  };
  return cost<Client>({
    // The isolation layer's own messages are not the store's.
    messages: ({ type }) => type !== 'REFUSED' && type !== 'READ_ONLY',
    atMost: ({ history }) => transactionsIn(history).reduce((sum, transaction) => sum + allowed(transaction), 0),
  });
}
