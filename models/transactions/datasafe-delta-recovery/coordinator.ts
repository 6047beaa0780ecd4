// The barrier that ends a recovery, and the coordinated close (§3.4). The paper gives them no place; here the server
// has them. It looks at the store only to report it.

import type { Action, Node, Role } from '../../../checker/index.js';
import type { Handlers } from '../../../checker/kit/index.js';
import type { Layout } from '../base/datasafe/pages.js';
import { serverRole, type Server } from '../base/datasafe/server.js';
import type { ToServer } from '../base/datasafe/types.js';
import type { Keeper, Logger, Message, Params } from './types.js';

interface Coordinator {
  state: Server['state'] & { phase: 'open' | 'recovering' | 'closing' | 'closed'; empty: number };
  message: Message;
}

function reportStore(node: Node<Coordinator>, layout: Layout): void {
  const pages = layout.pages.map((page) => node.peek<Keeper>(layout.masterOf(page)).disk[`store:${page}`]);
  node.observe({ kind: 'stored', values: Object.fromEntries(pages.flatMap((page) => Object.entries(page))) });
}

export function coordinatorRole(layout: Layout, params: Params): Role<Coordinator> {
  const base = serverRole(layout, params);
  const close: Action<Coordinator> = {
    idle: true,
    // A close would write back the pages that a stuck commit waits for, and so hide the deadlock.
    when: (node) =>
      node.state.phase === 'open' && layout.clients.every((id) => node.peek<Logger>(id).state.open.length === 0),
    run(node) {
      node.state.phase = 'closing';
      node.broadcast({ type: 'CLOSE' });
    },
  };
  const closes = params.failure === 'machine';
  return {
    state: { ...base.state, phase: 'open', empty: 0 },
    on: {
      ...base.on,
      SAFE_EMPTY(node) {
        const { state } = node;
        if (++state.empty < layout.clients.length) return;
        reportStore(node, layout);
        if (state.phase === 'recovering') node.broadcast({ type: 'REOPEN' }, layout.masters);
        state.phase = state.phase === 'recovering' ? 'open' : 'closed';
        state.empty = 0;
      },
    } satisfies Handlers<Coordinator, ToServer['type'] | 'SAFE_EMPTY'>,
    accepts: ({ state }, { type }) => type === 'SAFE_EMPTY' || state.phase === 'open',
    actions: closes ? { close } : {},
    restart: (node) => (node.state.phase = 'recovering'),
    done: ({ state }) => !closes || state.phase === 'closed',
  };
}
