import { assertion, atomicity, consistency, cost, durability, invariant } from '../../../checker/index.js';
import type { Faults, History, Node, Property } from '../../../checker/index.js';
import { sometimesIf } from '../../../checker/kit/index.js';
import { transactionsIn } from '../base/transactions.js';
import type { Segments } from './segments.js';
import type { Client, Params, Storage } from './types.js';

/** Judges the clients once nothing more can happen, before an offline trim stops them and frees whoever is stuck. */
export function checkQuietClients(node: Node<Storage>, segments: Segments, { propagation }: Params): void {
  const all = segments.clients.map((id) => node.peek<Client>(id));
  const running = all.filter(({ state }) => state.running);
  const intact = running.length === all.length;
  for (const { id, state } of running) {
    const wanted = state.transaction?.wants;
    if (!wanted) continue;
    const { token, applied } = state.locks[wanted];
    const forUpdate = `${id} has the token of ${wanted}, and waits for update ${applied + 1} for ever.`;
    const forToken = `${id} waits for the token of ${wanted} for ever.`;
    if (token) node.assert('updates-arrive', false, forUpdate);
    else node.assert(intact ? 'progress' : 'survivors-progress', false, forToken);
  }
  if (!intact) return;
  for (const lock of segments.locks) {
    const exists = running.some(({ state }) => state.locks[lock].token);
    node.assert('token-kept', exists, `No node has the token of ${lock}.`);
  }
  if (propagation !== 'all') return;
  for (const key of segments.keys) {
    const values = running.map(({ state }) => state.cache[key]);
    node.assert('caches-converge', new Set(values).size === 1, `The caches end with ${key} = ${values.join(', ')}.`);
  }
}

function oneToken({ clients }: Segments): Property {
  return invariant<Client, string[]>({
    nodes: clients,
    watch: ({ state }) => Object.keys(state.locks).filter((lock) => state.locks[lock].token),
    holds(watched) {
      const tokens = Object.values(watched).flat();
      const twice = tokens.find((lock, index) => tokens.indexOf(lock) < index);
      return twice === undefined || `Two nodes have the token of ${twice}.`;
    },
  });
}

/** §3.3, §4.3.1, §4.3.2. */
function costs(segments: Segments): Record<string, Property> {
  const acquires = (history: History): string[] =>
    transactionsIn(history).flatMap(({ accesses }) => [...new Set(accesses.map(({ key }) => segments.lockOf(key)))]);
  return {
    'lock-cost': cost<Client>({
      messages: ({ type }) => type !== 'UPDATE',
      atMost: ({ history }) => 3 * acquires(history).length,
    }),
    'commit-cost': cost<Client>({
      messages: ({ type }) => type === 'UPDATE',
      atMost: ({ history }) => (segments.clients.length - 1) * transactionsIn(history).length,
    }),
  };
}

export function claims(segments: Segments, params: Params, { crashes }: Faults): Record<string, Property> {
  const { propagation, trim, transactions, nodes, releaseFirst } = params;
  const work = params.programs === 'all' ? transactions : 0;
  const overtaking = propagation === 'all' && nodes > 2;
  return {
    serializable: consistency('strict-serializable'),
    durable: durability(),
    atomic: atomicity(),
    'one-token': oneToken(segments),
    'token-kept': assertion(),
    'merge-exists': assertion(),
    'caches-converge': assertion(),
    'updates-arrive': assertion(),
    progress: assertion(),
    'survivors-progress': assertion(),
    ...(crashes === 0 && propagation === 'all' && trim === 'offline' && costs(segments)),
    ...sometimesIf({
      'work-after-recovery': work > 0 && crashes > 0,
      'record-held': work > 1 && overtaking,
      'acquire-waits': propagation === 'all' && ((work > 2 && overtaking) || (work > 1 && nodes > 1 && releaseFirst)),
      'record-discarded': propagation === 'lazy-token' && work >= nodes,
      trimmed: work > 0 && trim !== 'offline',
    }),
  };
}
