// What all models of transactions share: the bounds of their programs, and how a transaction is reported and judged.

import { consistency } from '../../../checker/index.js';
import type { History, Node, Observed, Property, Types } from '../../../checker/index.js';
import { param, programParam, type Access, type Transaction } from '../../../checker/kit/index.js';

export const WORKLOAD_PARAMS = {
  transactions: param(2, 'The most transactions in all programs together'),
  length: param(1, 'The most reads, writes or updates in one transaction', { min: 1 }),
  programs: programParam('all'),
};

export const CALM = { crashes: 0 };

/** An access, with the value that it read or wrote. */
export type Seen = Access & { value: number };
export type Observer = Pick<Node<Types>, 'observe'>;

/** `P2.1` is the first transaction in the program of P2. */
export function transactionName(node: { readonly id: string }, position: number): string {
  return `${node.id}.${position + 1}`;
}

/** A transaction is reported whole, when it ends, because a node's record has one open transaction at a time. */
export function reportAccesses(node: Observer, accesses: readonly Seen[]): void {
  node.observe({ kind: 'begin' });
  for (const access of accesses) node.observe(access);
}

/** The transactions that have been reported. One that has not committed counts as aborted. */
export function transactionsIn(history: History): Transaction[] {
  const reported: Transaction[] = [];
  for (const seen of Object.values(history.nodes).flat()) {
    if (seen.kind === 'begin') reported.push({ accesses: [], end: 'abort' });
    if (seen.kind === 'read' || seen.kind === 'write') reported.at(-1)!.accesses.push(seen);
    if (seen.kind === 'commit') reported.at(-1)!.end = 'commit';
  }
  return reported;
}

/** Keeps every observation in its place, so that a verdict still points at the right ones. */
export function restated(history: History, restate: (seen: Observed, previous: Observed) => Observed): History {
  const records = Object.entries(history.nodes).map(([id, record]) => {
    return [id, record.map((seen, index) => restate(seen, record[index - 1]))] as const;
  });
  return { ...history, nodes: Object.fromEntries(records) };
}

/** Leaves out the reads and writes of a logical clock, which a model reports as though it were an object. */
export function withoutClock(history: History, name: string): History {
  return restated(history, (seen) => ('key' in seen && seen.key.startsWith(name) ? { kind: 'note', name } : seen));
}

/** Judges a view of the history, once the run is over. */
export function serializableAs(view: (history: History) => History, options?: { sessionOrder: boolean }): Property {
  const serializable = consistency('serializable', options);
  return {
    ...serializable,
    judge: (history) => (history.ended ? serializable.judge(view(history)) : { verdict: 'holds' }),
  };
}
