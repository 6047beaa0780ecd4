import type { Faults, HistoryProperty, Property } from '../../../checker/index.js';
import { sometimesIf } from '../../../checker/kit/index.js';
import { SERVER, type Heap, type Params } from './types.js';

/** §3.3.5, §4.1.3: what is loaded is the cluster's heap at the start, or at a moment when an image was being closed. */
export function consistentImage(pages: readonly string[]): HistoryProperty {
  const show = (heap: Record<string, unknown>): string =>
    pages.map((page) => `${page}=${String(heap[page])}`).join(', ');
  return {
    kind: 'history',
    judge({ nodes }) {
      const sealed = new Set([pages.map((page) => `${page}=0`).join(', ')]);
      for (const seen of nodes[SERVER]) {
        if (seen.kind === 'note') sealed.add(show(seen.value as Heap));
        if (seen.kind !== 'stored' || sealed.has(show(seen.values))) continue;
        const images = [...sealed].map((heap) => `(${heap})`).join(', ');
        return { verdict: 'violated', reason: `The server loads ${show(seen.values)}, but the images were ${images}.` };
      }
      return { verdict: 'holds' };
    },
  };
}

export function evidence(params: Params, { crashes }: Faults): Record<string, Property> {
  const { transactions, images, segments, pages, slots, reclaim } = params;
  const recovers = crashes > 0 && transactions > 0 && images > 0;
  const isTight = segments === Math.ceil(pages / slots) + 2 && params.generations === 1;
  const wraps = isTight && pages === 2 && transactions > 1 && images > 1 && params.length > 1 && params.emptyClosing;
  return sometimesIf({
    'recovery-by-scan': recovers,
    'recovery-from-table': recovers && params.tables !== 'at-shutdown',
    'unfinished-image-skipped': recovers,
    'abandoned-segment-marked': recovers && params.markAbandoned,
    'segment-reused': wraps,
    'segment-refilled': wraps && slots > 1 && reclaim === 'refill',
    compaction: transactions > 0 && images > 0 && slots === 2 && pages === 3 && reclaim === 'compact',
  });
}
