// The processes: servers, the Lock Manager, and the rest of the home node, which does not fail here.

import { assertion, consistency, defineRole, sometimes } from '../../../checker/index.js';
import type { BuildContext, Protocol, Role } from '../../../checker/index.js';
import { byKey, keyNames } from '../../shared/registers.js';
import { emptyLockTable } from '../base/camelot/lock-manager.js';
import { serverIds, serverWorkload } from '../base/camelot/server.js';
import { emptyTransactionTable } from '../base/camelot/transaction-manager.js';
import { HOME } from '../base/camelot/types.js';
import { IdealStoreManager, IdealStoreServer, ReconnectingCache } from './ideal-store.js';
import { RestartableManager } from './manager.js';
import { exclusiveHolders, loneCost, oneWriteCacher, registrations } from './properties.js';
import { MANAGER, type Cells, type Home, type LockingServer, type Manager, type Params } from './types.js';

function serverRole(params: Params, cache: ReconnectingCache): Role<LockingServer> {
  const rules = new IdealStoreServer(params, cache);
  return {
    state: rules.initialState(),
    disk: { position: 0 },
    on: rules.handlers(),
    actions: {
      ...rules.actions(),
      'ask again': { when: (node) => cache.failedCalls(node).length > 0, run: (node) => cache.askAgain(node) },
    },
    done: (node) => rules.isDone(node),
    // A server that starts again has a new port and an empty cache, and so is just another server.
    crashes: { recovery: 'never', points: 'steps' },
  };
}

function managerRole(params: Params, rules: RestartableManager): Role<Manager> {
  const core = rules.handlers();
  return {
    state: { ...emptyLockTable(keyNames(params.objects)), silent: new Set() },
    disk: { known: [] },
    on: {
      ...core,
      SETTLED: (node, { server }) => rules.settled(node, server),
      LOCK_INFO(node, info, server) {
        core?.LOCK_INFO?.(node, info, server);
        if (Object.values(info.rights).some(({ cached }) => cached)) node.reach('right-rebuilt');
      },
    },
    accepts: ({ state }, _message, from) => !state.silent.has(from),
    actions: rules.actions(),
    restart: (node) => rules.restart(node),
    notice(node, about) {
      if (about !== HOME) rules.callFailed(node, about);
    },
    done: ({ state }) => Object.values(state.locks).every(({ waiting }) => waiting.length === 0),
    // A step writes before it sends, so to lose what it sent is to crash within it.
    crashes: { points: 'steps', outbound: 'lost' },
  };
}

function homeRole(params: Params): Role<Home> {
  const rules = new IdealStoreManager(keyNames(params.objects));
  return defineRole<Home>({
    state: { ...emptyTransactionTable(), settling: {} },
    on: {
      ...rules.handlers(),
      SETTLE(node, { server, awaited }) {
        rules.abortAllIn(node, server, awaited);
        if (node.state.settling[server]) node.reach('locks-kept-for-the-dead');
      },
    },
    notice(node, about) {
      if (about !== MANAGER && !node.isUp(about)) rules.serverDied(node, about);
    },
    done: ({ state }) => Object.keys(state.transactions).length === 0,
    crashes: false,
  });
}

export function buildWith({ Cache = ReconnectingCache, Rules = RestartableManager } = {}) {
  return (params: Params, { faults }: BuildContext): Protocol<LockingServer> => {
    if (!params.orderedPorts && faults.crashes > 0)
      throw new Error('Unordered ports are modelled only without crashes. Add --crashes 0.');
    const ids = serverIds(params);
    const server = serverRole(params, new Cache(params, MANAGER));
    const objects = keyNames(params.objects).map((key) => `object ${key}`);
    const cells: Cells = { ...byKey(objects, () => ({ value: 0, before: null })), port: 0 };
    const mortal = { any: [...ids, MANAGER], manager: [MANAGER], servers: ids }[params.crashing];
    const crashes = faults.crashes > 0 && params.transactions > 0 && params.programs === 'all';
    const caches = params.policy !== 'never';
    return {
      nodes: {
        ...byKey(ids, () => server),
        [MANAGER]: managerRole(params, new Rules(params)),
        [HOME]: homeRole(params),
      },
      links: (from) => ({ order: from === MANAGER && !params.orderedPorts ? 'unordered' : 'fifo' }),
      crashes: { together: mortal.map((id) => [id]), notices: params.orderedPorts ? 'after-messages' : 'any' },
      cells,
      workload: serverWorkload(params, !params.calls || params.servers === 2),
      properties: {
        serializable: consistency('serializable'),
        'exclusive-holders': exclusiveHolders(ids),
        'one-write-cacher': oneWriteCacher(ids),
        'prepared-keep-locks': assertion(),
        registrations: registrations(params),
        ...(faults.crashes + faults.suspicions + params.uncaches === 0 &&
          caches &&
          !params.calls && { 'lone-cost': loneCost(params, ids) }),
        ...(crashes && caches && params.crashing !== 'servers' && { 'right-rebuilt': sometimes() }),
        ...(crashes && params.crashing !== 'manager' && { 'locks-kept-for-the-dead': sometimes() }),
      },
    };
  };
}
