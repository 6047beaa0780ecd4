// Global time is reported as though each count of the vector were an object, which a commit reads and raises and a
// read-only transaction reads at its start. A serial order with those objects is then one in the order of §2.9.

import { atEnd, consistency, cost, type History, type Observation, type Property } from '../../../checker/index.js';
import type { Layout } from '../base/datasafe/pages.js';
import type { Observer } from '../base/datasafe/server.js';
import { SERVER, type Client, type Master, type Server } from '../base/datasafe/types.js';
import type { Vector } from '../../shared/vector.js';
import { restated, type NodeRecord } from '../base/plurix/observations.js';

const COUNT = 'count';
const serializable = consistency('serializable');

export function reportTime(node: Observer, time: Vector, raised: readonly number[]): void {
  for (const [home, count] of time.entries()) {
    const key = `${COUNT}${home + 1}`;
    node.observe({ kind: 'read', key, value: raised.includes(home) ? count - 1 : count });
    if (raised.includes(home)) node.observe({ kind: 'write', key, value: count });
  }
}

function isCount(seen: NodeRecord[number]): boolean {
  return 'key' in seen && seen.key.startsWith(COUNT);
}

function withoutTime(history: History): History {
  return restated(history, (record) => record.map((seen) => (isCount(seen) ? { kind: 'note', name: COUNT } : seen)));
}

function judging(view: (history: History) => History): Property {
  return {
    ...serializable,
    judge: (history) => (history.ended ? serializable.judge(view(history)) : { verdict: 'holds' }),
  };
}

/** §2.5, §3.2: the master pages are what a transaction that starts after all others would have to read. */
function mastersCurrent(layout: Layout): Property {
  return atEnd((world) => {
    const audit: Observation[] = [{ kind: 'begin' }];
    for (const page of layout.pages) {
      const contents = world.node<Master>(layout.masterOf(page)).state.copies[page] ?? layout.blank(page);
      for (const [key, value] of Object.entries(contents)) audit.push({ kind: 'read', key, value });
    }
    reportTime({ observe: (seen) => audit.push(seen) }, world.node<Server>(SERVER).state.count, []);
    audit.push({ kind: 'commit' });
    const nodes = { ...world.history.nodes, masters: audit };
    const judgement = serializable.judge({ ...world.history, ended: true, nodes });
    return judgement.verdict === 'holds' || `The master pages are not the last committed state. ${judgement.reason}`;
  });
}

/** §3.1, §4: a begin, a fault and a timestamp are a request and a reply each, and each master gets one update. */
function messageCost(layout: Layout, concurrent: number): Property {
  return cost<Client>({
    // The isolation layer's own messages are not the store's.
    messages: ({ type }) => type !== 'REFUSED' && type !== 'READ_ONLY',
    atMost({ history }) {
      let allowed = 0;
      let [touched, written]: string[][] = [[], []];
      for (const seen of Object.values(history.nodes).flat()) {
        if (seen.kind === 'begin') [touched, written] = [[], []];
        if ((seen.kind === 'read' || seen.kind === 'write') && !isCount(seen)) {
          touched.push(layout.pageOf(seen.key));
          if (seen.kind === 'write') written.push(layout.pageOf(seen.key));
        }
        if (seen.kind !== 'commit' && seen.kind !== 'abort') continue;
        // Another transaction's begin can invalidate a page between two accesses.
        allowed += 2 + 2 * (concurrent > 1 ? touched.length : new Set(touched).size);
        if (written.length > 0) allowed += seen.kind === 'commit' ? 2 + layout.homesOf(written).length : 1;
      }
      return allowed;
    },
  });
}

export function claims(layout: Layout, concurrent: number): Record<string, Property> {
  return {
    serializable: judging(withoutTime),
    'global-time': judging((history) => history),
    'masters-current': mastersCurrent(layout),
    'message-cost': messageCost(layout, concurrent),
  };
}
