// The processes, how they fail apart and together, and what is claimed of them.

import { assertion, atomicity, consistency, durability, invariant } from '../../../checker/index.js';
import type { Property, Protocol } from '../../../checker/index.js';
import { keyNames, replicas, roleOf, sometimesIf, transactionWorkload } from '../../../checker/kit/index.js';
import type { ModelContext } from '../../../checker/kit/index.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { serverIds } from '../base/camelot/server.js';
import { HOME, type Mode } from '../base/camelot/types.js';
import { DiskManager } from './disk-manager.js';
import { HomeRules } from './home.js';
import { KernelRules } from './kernel.js';
import { PagedServer } from './server.js';
import { nodeOf, usingNodes, type Home, type Kernel, type Params, type UsingServer } from './types.js';

export const RULES = { Home: HomeRules, Disks: DiskManager, Server: PagedServer, Cache: LockCache };

/** A process that the home node starts (§5.2.3). After a crash it is gone, and deaf, until the segment is recovered. */
const STARTED_BY_HOME = {
  restart: ({ state }: { state: { stopped: boolean } }) => (state.stopped = true),
  crashes: { recovery: 'instant', points: 'steps' },
} as const;

/** §4.2.5. */
function oneWriter(nodes: readonly string[]): Property {
  return invariant<Kernel, Mode | null>({
    nodes,
    watch: ({ state }) => state.frame?.mode ?? null,
    holds(modes) {
      const users = nodes.filter((id) => modes[id]);
      const allRead = users.every((id) => modes[id] === 'read');
      return users.length < 2 || allRead || `${users.join(' and ')} have the page, and one may write it.`;
    },
  });
}

export function build(params: Params, { faults, programs, rules }: ModelContext<typeof RULES>): Protocol<UsingServer> {
  const { crashing, sameNode, length, transactions: size } = params;
  const [servers, nodes, keys] = [serverIds(params), usingNodes(params), keyNames(params.objects)];
  const server = new rules.Server(params, new rules.Cache(params, HOME));
  const units = {
    servers: servers.map((id) => [id]),
    nodes: nodes.map((node) => [node, ...servers.filter((id) => nodeOf(id, params) === node)]),
    // §4.2.4: without the home, servers can commit nothing, and exit.
    home: [[HOME, ...nodes, ...servers]],
  };
  const interchangeable = !sameNode && (!params.calls || servers.length === 2);
  const recovers = faults.crashes > 0 && !programs && size > 1;
  const restarts = recovers && (crashing === 'any' || crashing === 'home');
  return {
    nodes: {
      ...replicas(servers, roleOf<UsingServer>(server, STARTED_BY_HOME)),
      ...replicas(nodes, roleOf<Kernel>(new KernelRules(params), STARTED_BY_HOME)),
      [HOME]: roleOf<Home>(new rules.Home(params, rules.Disks)),
    },
    crashes: {
      together: crashing === 'any' ? Object.values(units).flat() : units[crashing],
      notices: 'after-messages',
    },
    workload: transactionWorkload({ keys, length, size, nodes: servers, programs, interchangeable }),
    properties: {
      serializable: consistency('serializable'),
      atomicity: atomicity(),
      durability: durability(),
      'one-writer': oneWriter(nodes),
      'write-ahead': assertion(),
      'log-order': assertion(),
      ...sometimesIf({
        'commit-after-crash': recovers && !(sameNode && crashing === 'nodes'),
        'restart-redoes': restarts,
        'restart-undoes': restarts && params.proposal === 'none' && !sameNode && keys.length > 1,
        'page-rebuilt': recovers && (crashing === 'any' || crashing === 'nodes') && params.rebuildFrom !== 'none',
      }),
    },
  };
}
