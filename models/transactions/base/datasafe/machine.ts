// What both models share beyond their rules: links, programs and parameters.

import type { Workload } from '../../../../checker/index.js';
import { transactionWorkload, type Transactor } from '../../../shared/transaction-programs.js';
import type { Layout } from './pages.js';
import type { CoreParams } from './types.js';

export const CORE_CHOICES = { isolation: ['as-defined', 'writes-are-reads', 'none'] } as const;
export const CORE_MINIMUMS = { nodes: 1, objects: 1, pages: 1, masters: 1, length: 1 };

/** MPI keeps order (§1.2.4). But a master receives by tag, and updates may be sent lazily (§3.1). */
export function linksOf({ masters }: Layout): (from: string, to: string) => { order: 'unordered' | 'fifo' } {
  return (_from, to) => ({ order: masters.includes(to) ? 'unordered' : 'fifo' });
}

export function workloadOf<T extends Transactor>(layout: Layout, params: CoreParams): Workload<T> {
  return transactionWorkload({
    keys: layout.objects,
    length: params.length,
    uses: params.blindWrites ? ['read', 'write', 'update'] : ['read', 'update'],
    size: params.transactions,
    nodes: layout.clients,
    programs: params.programs === 'all' ? undefined : [params.programs],
    interchangeable: true,
  });
}
