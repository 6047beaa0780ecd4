// How a transaction is reported: whole, when it ends, so that runs which differ only in their failed attempts meet.
// A commit with the token also reads and writes the logical time, as though that were a page. A serial order of the
// transactions with that page is then one in the order of their commit numbers.

import { consistency, type History, type Node, type Observation, type Property } from '../../../../checker/index.js';
import type { MemberState } from './types.js';

export const TIME = 'time';

export type Observer = Pick<Node<{ state: unknown }>, 'observe'>;

export function reportAccesses(node: Observer, accesses: MemberState['accesses']): void {
  node.observe({ kind: 'begin' });
  for (const access of accesses) node.observe(access);
}

export function reportCommitNumber(node: Observer, before: number, after: number): void {
  node.observe({ kind: 'read', key: TIME, value: before });
  node.observe({ kind: 'write', key: TIME, value: after });
}

export type NodeRecord = History['nodes'][string];

/** Restates each record, keeping every observation in its place, so that a verdict still points at the right ones. */
export function restated(history: History, restate: (record: NodeRecord) => NodeRecord): History {
  const nodes = Object.entries(history.nodes).map(([id, record]) => [id, restate(record)] as const);
  return { ...history, nodes: Object.fromEntries(nodes) };
}

function withoutTime(history: History): History {
  const note: Observation = { kind: 'note', name: TIME };
  return restated(history, (record) => record.map((seen) => ('key' in seen && seen.key === TIME ? note : seen)));
}

/** TCC §2.2, Diss §2.2.5. `standing` takes back what the protocol has undone. */
export function serializability(
  sessionOrder: boolean,
  standing: (history: History) => History = (history) => history,
): Record<string, Property> {
  const serializable = consistency('serializable', { sessionOrder });
  const judging = (view: (history: History) => History): Property => ({
    ...serializable,
    judge: (history) => (history.ended ? serializable.judge(view(history)) : { verdict: 'holds' }),
  });
  return { serializable: judging((history) => withoutTime(standing(history))), 'commit-order': judging(standing) };
}
