// The claims of §4.2.6 and §5.1 about who may have a lock.

import { cost, invariant, type Property } from '../../../checker/index.js';
import { conflict, HOME, type Mode } from '../base/camelot/types.js';
import { MANAGER, type Home, type LockingServer, type Params } from './types.js';

type Tenure = { key: string; owner: string; mode: Mode };

function clash(tenures: Tenure[], verb: string): true | string {
  for (const one of tenures) {
    const rivals = tenures.filter(({ key, owner }) => key === one.key && owner !== one.owner);
    const other = rivals.find(({ mode }) => conflict(mode, one.mode));
    if (other) return `${one.owner} ${verb} a ${one.mode} lock on ${one.key}, and ${other.owner} a ${other.mode} lock.`;
  }
  return true;
}

/** §5.1.2. */
export function oneWriteCacher(servers: readonly string[]): Property {
  return invariant<LockingServer, Tenure[]>({
    nodes: servers,
    watch: ({ id, state }) =>
      Object.entries(state.locks).flatMap(([key, { cached }]) => (cached ? [{ key, owner: id, mode: cached }] : [])),
    holds: (cached) => clash(Object.values(cached).flat(), 'caches'),
  });
}

/** §4.2.6. The news of an outcome reaches a transaction's servers one by one, so only the undecided ones count. */
export function exclusiveHolders(servers: readonly string[]): Property {
  return invariant<LockingServer | Home, { held: Tenure[]; open: string[] }>({
    nodes: [...servers, HOME],
    watch({ state }) {
      if ('transactions' in state) return { held: [], open: Object.keys(state.transactions) };
      const held = Object.entries(state.locks).flatMap(([key, { holders }]) =>
        Object.entries(holders).map(([owner, { mode }]) => ({ key, owner, mode })),
      );
      return { held, open: [] };
    },
    holds(watched) {
      const held = Object.values(watched).flatMap((node) => node.held);
      const undecided = held.filter(({ owner }) => watched[HOME].open.includes(owner));
      return clash(undecided, 'holds');
    },
  });
}

/** §4.4: a server that works alone asks for a lock once in each mode, however many transactions it runs. */
export function loneCost({ objects }: Params, servers: readonly string[]): Property {
  return cost<LockingServer>({
    messages: (_message, from, to) => from === MANAGER || to === MANAGER,
    atMost: (world) => (servers.filter((id) => world.node(id).disk.position > 0).length > 1 ? Infinity : 4 * objects),
  });
}
