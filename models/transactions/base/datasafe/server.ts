// The serialisation server (§2.8, §2.9).

import type { Node } from '../../../../checker/index.js';
import { byKey } from '../../../shared/registers.js';
import { increment, zeroVector, type Vector } from '../../../shared/vector.js';
import { admit, noteStart } from './isolation.js';
import type { Layout } from './pages.js';
import type { CoreParams, Handlers, Seen, ServerNode, ServerState } from './types.js';

export type Observer = Pick<Node<{ state: unknown }>, 'observe'>;

/** A transaction is reported whole, when it ends, because a node's record has one open transaction at a time. */
export function reportAccesses(node: Observer, accesses: readonly Seen[]): void {
  node.observe({ kind: 'begin' });
  for (const access of accesses) node.observe(access);
}

/** Adds a transaction's place in global time to its report. `raised` are the counts that its commit raised. */
export type ReportTime = (node: Observer, time: Vector, raised: readonly number[]) => void;

interface ServerRole {
  state: ServerState;
  on: Handlers<ServerNode, 'BEGIN' | 'STAMP' | 'READ_ONLY'>;
}

export function serverRole(layout: Layout, { isolation }: CoreParams, reportTime?: ReportTime): ServerRole {
  const zero = zeroVector(layout.masters.length);
  return {
    state: {
      count: zero,
      updatedAt: byKey(layout.pages, () => 0),
      lastAsked: byKey(layout.clients, () => zero),
      overlaps: {},
    },
    on: {
      // §4, "Process invalidation request".
      BEGIN(node, { transaction, cached }, from) {
        const { count, updatedAt, lastAsked, overlaps } = node.state;
        const stale = cached.filter((page) => updatedAt[page] > lastAsked[from][layout.homeOf(page)]);
        lastAsked[from] = count;
        noteStart(overlaps, transaction);
        node.send(from, { type: 'BEGIN_REPLY', stale, time: count });
      },
      // §3.1, "Receive timestamp".
      STAMP(node, { pages, summary }, from) {
        const { state } = node;
        if (!admit(state.overlaps, summary, isolation)) return node.send(from, { type: 'REFUSED' });
        state.count = layout.homesOf(pages).reduce(increment, state.count);
        for (const page of pages) state.updatedAt[page] = state.count[layout.homeOf(page)];
        node.send(from, { type: 'STAMP_REPLY', time: state.count });
      },
      // The store has nothing to do for a transaction that wrote nothing, so the isolation layer reports it.
      READ_ONLY(node, { summary, start }) {
        const commits = admit(node.state.overlaps, summary, isolation);
        reportAccesses(node, summary.accesses);
        if (commits) reportTime?.(node, start, []);
        node.observe({ kind: commits ? 'commit' : 'abort' });
      },
    },
  };
}
