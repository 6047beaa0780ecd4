// The serialisation server (§2.8, §2.9).

import { byKey, increment, keysOf, zeroVector, type Vector } from '../../../../checker/kit/index.js';
import type { HostHandlers } from '../hosts.js';
import { reportAccesses, type Observer } from '../transactions.js';
import type { Layout } from './pages.js';
import type { CoreMessage, CoreParams, Summary, ToServer } from './types.js';

export interface Server {
  state: {
    count: Vector;
    /** For each page, its master's count at the last commit that wrote it. */
    updatedAt: Record<string, number>;
    lastAsked: Record<string, Vector>;
    /** For each transaction that has begun, what those that have since committed read and wrote. */
    overlaps: Record<string, { read: Set<string>; written: Set<string> }>;
  };
  message: CoreMessage;
}

/** Adds a transaction's place in global time to its report. `raised` are the counts that its commit raised. */
export type ReportTime = (node: Observer, time: Vector, raised: readonly number[]) => void;

type ServerRole = { state: Server['state']; on: HostHandlers<Server, ToServer> };

export function serverRole(layout: Layout, params: CoreParams, reportTime?: ReportTime): ServerRole {
  const zero = zeroVector(layout.masters.length);
  const lastAsked = byKey(layout.clients, () => zero);
  return {
    state: { count: zero, updatedAt: byKey(layout.pages, () => 0), lastAsked, overlaps: {} },
    on: {
      // §4, "Process invalidation request".
      BEGIN(node, { transaction, cached }, from) {
        const { count, updatedAt, lastAsked, overlaps } = node.state;
        const stale = cached.filter((page) => updatedAt[page] > lastAsked[from][layout.homeOf(page)]);
        lastAsked[from] = count;
        overlaps[transaction] = { read: new Set(), written: new Set() };
        node.send(from, { type: 'BEGIN_REPLY', stale, time: count });
      },
      // §3.1, "Receive timestamp".
      STAMP(node, { pages, summary }, from) {
        const { state } = node;
        if (!admit(state, summary, params)) return node.send(from, { type: 'REFUSED' });
        state.count = layout.homesOf(pages).reduce(increment, state.count);
        for (const page of pages) state.updatedAt[page] = state.count[layout.homeOf(page)];
        node.send(from, { type: 'STAMP_REPLY', time: state.count });
      },
      // The store has nothing to do for a transaction that wrote nothing, so the isolation layer reports it.
      READ_ONLY(node, { summary, start }) {
        const commits = admit(node.state, summary, params);
        reportAccesses(node, summary.accesses);
        if (commits) reportTime?.(node, start, []);
        node.observe({ kind: commits ? 'commit' : 'abort' });
      },
    },
  };
}

/**
 * Ends the transaction, and says whether it may commit. This is the concurrency control layer that §1.2.3 and §2.3
 * assume: an oracle at the server, where starts and commits are in one order (§2.9). Of two overlapping transactions
 * that conflict, it refuses the one that ends later.
 */
function admit({ overlaps }: Server['state'], summary: Summary, { isolation }: CoreParams): boolean {
  const others = overlaps[summary.transaction];
  delete overlaps[summary.transaction];
  if (isolation === 'none') return true;
  const read = keysOf(summary, isolation === 'as-defined' ? 'read' : undefined);
  const written = keysOf(summary, 'write');
  if (read.some((key) => others.written.has(key)) || written.some((key) => others.read.has(key))) return false;
  for (const open of Object.values(overlaps)) {
    for (const key of read) open.read.add(key);
    for (const key of written) open.written.add(key);
  }
  return true;
}
