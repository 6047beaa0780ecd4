// The processes, how they fail apart and together, and what is claimed of them.

import { assertion, atomicity, consistency, durability, invariant, sometimes } from '../../../checker/index.js';
import type { BuildContext, Node, Property, Protocol, Role, Types } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { serverIds, serverWorkload } from '../base/camelot/server.js';
import { HOME, type Mode } from '../base/camelot/types.js';
import { DiskManager } from './disk-manager.js';
import { HomeRules } from './home.js';
import { KernelRules } from './kernel.js';
import { PagedServer } from './server.js';
import { nodeOf, type Kernel, type Params, type UsingServer } from './types.js';

interface Started extends Types {
  state: { stopped: boolean };
}

/** A process that the home node starts (§5.2.3). After a crash it is gone, and deaf, until the segment is recovered. */
function startedByHome<T extends Started>(role: Role<T>): Role<T> {
  type Handler = (node: Node<T>, message: unknown, from: string) => void;
  const whileRunning =
    (handler: Handler): Handler =>
    (node, message, from) => {
      if (!node.state.stopped) handler(node, message, from);
    };
  const handlers = Object.entries(role.on as Record<string, Handler>);
  return {
    ...role,
    on: Object.fromEntries(handlers.map(([type, handler]) => [type, whileRunning(handler)])) as Role<T>['on'],
    restart: (node) => (node.state.stopped = true),
    crashes: { recovery: 'instant', points: 'steps' },
  };
}

/** §4.2.5. */
function oneWriter(nodes: readonly string[]): Property {
  return invariant<Kernel, Mode | null>({
    nodes,
    watch: ({ state }) => state.frame?.mode ?? null,
    holds(modes) {
      const users = nodes.filter((id) => modes[id]);
      return (
        users.length < 2 ||
        users.every((id) => modes[id] === 'read') ||
        `${users.join(' and ')} have the page, and one may write it.`
      );
    },
  });
}

function witnesses(params: Params, crashes: number): Record<string, Property> {
  const { crashing, programs, transactions, rebuildFrom, proposal } = params;
  if (crashes === 0 || programs !== 'all' || transactions < 2) return {};
  const home = crashing === 'any' || crashing === 'home';
  const nodes = crashing === 'any' || crashing === 'nodes';
  return {
    ...(!(params.sameNode && crashing === 'nodes') && { 'commit-after-crash': sometimes() }),
    ...(home && { 'restart-redoes': sometimes() }),
    ...(home && proposal === 'none' && !params.sameNode && params.objects > 1 && { 'restart-undoes': sometimes() }),
    ...(nodes && rebuildFrom !== 'none' && { 'page-rebuilt': sometimes() }),
  };
}

export function buildWith({ Rules = HomeRules, Disks = DiskManager, Server = PagedServer, Cache = LockCache } = {}) {
  return (params: Params, { faults }: BuildContext): Protocol<UsingServer> => {
    const servers = serverIds(params);
    const nodes = [...new Set(servers.map((server) => nodeOf(server, params)))];
    const kernel = new KernelRules(params);
    const server = new Server(params, new Cache(params, HOME), kernel);
    const units = {
      servers: servers.map((id) => [id]),
      nodes: nodes.map((node) => [node, ...servers.filter((id) => nodeOf(id, params) === node)]),
      // §4.2.4: without the home, servers can commit nothing, and exit.
      home: [[HOME, ...nodes, ...servers]],
    };
    return {
      nodes: {
        ...byKey(servers, () => startedByHome(server.role())),
        ...byKey(nodes, () => startedByHome(kernel.role())),
        [HOME]: new Rules(params, Disks).role(),
      },
      crashes: {
        together: params.crashing === 'any' ? Object.values(units).flat() : units[params.crashing],
        notices: 'after-messages',
      },
      workload: serverWorkload(params, !params.sameNode && (!params.calls || params.servers === 2)),
      properties: {
        serializable: consistency('serializable'),
        atomicity: atomicity(),
        durability: durability(),
        'one-writer': oneWriter(nodes),
        'write-ahead': assertion(),
        'log-order': assertion(),
        ...witnesses(params, faults.crashes),
      },
    };
  };
}
