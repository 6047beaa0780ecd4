// What a fallback undoes. A node cannot tell, and one that missed the order has not even heard of it. So each
// transaction is stamped with its cluster and time, and the server reports the time of each image that it restores.

import type { History, Observed } from '../../../checker/index.js';
import { restated, type Observer } from '../base/transactions.js';
import { SERVER } from './types.js';

type Moment = { cluster: number; time: number };

/** A `stamp` comes just before a commit. A `fallback` names the new cluster, and the image that it starts from. */
export function reportMoment(node: Observer, name: 'stamp' | 'fallback', moment: Moment): void {
  node.observe({ kind: 'note', name, value: moment });
}

function momentOf(seen: Observed, name: 'stamp' | 'fallback'): Moment | undefined {
  return seen.kind === 'note' && seen.name === name ? (seen.value as Moment) : undefined;
}

/**
 * Turns each undone commit into an abort, or with `start-commit`, leaves it in doubt. The server's readings of its
 * images have no stamp and always stand, so a fallback that goes behind a finished image is a violation.
 */
export function standing(history: History, undoneAs: 'abort' | 'start-commit'): History {
  const fallbacks = history.nodes[SERVER].flatMap((seen) => momentOf(seen, 'fallback') ?? []);
  const isUndone = ({ cluster, time }: Moment): boolean =>
    fallbacks.some((fallback) => fallback.cluster > cluster && fallback.time < time);
  return restated(history, (seen, previous) => {
    const stamp = seen.kind === 'commit' && momentOf(previous, 'stamp');
    return stamp && isUndone(stamp) ? { ...seen, kind: undoneAs } : seen;
  });
}
