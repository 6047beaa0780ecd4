// What both models share beyond their rules: links and programs.

import type { Protocol } from '../../../../checker/index.js';
import { transactionWorkload } from '../../../../checker/kit/index.js';
import type { Layout } from './pages.js';
import type { Client, CoreParams } from './types.js';

type Machine = Pick<Protocol<Pick<Client, 'state' | 'operation'>>, 'links' | 'workload' | 'history'>;

export function machineOf(layout: Layout, params: CoreParams, programs: string[] | undefined): Machine {
  const { objects: keys, clients: nodes, masters } = layout;
  const { length, transactions: size } = params;
  const uses = params.blindWrites ? undefined : (['read', 'update'] as const);
  return {
    // MPI keeps order (§1.2.4). But a master receives by tag, and updates may be sent lazily (§3.1).
    links: (_from, to) => ({ order: masters.includes(to) ? 'unordered' : 'fifo' }),
    workload: transactionWorkload({ keys, length, uses, size, nodes, programs, interchangeable: true }),
    history: true,
  };
}
