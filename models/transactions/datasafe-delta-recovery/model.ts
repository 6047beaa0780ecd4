// Commit, write-back and recovery in the distributed DataSafe store. `base/datasafe/types.ts` names the paper.

import { assertion, atomicity, consistency, cost, durability } from '../../../checker/index.js';
import type { Property, Protocol } from '../../../checker/index.js';
import { byKey, defineModel, keysOf, replicas, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import { machineOf } from '../base/datasafe/machine.js';
import { Layout, type Page } from '../base/datasafe/pages.js';
import { SERVER } from '../base/datasafe/types.js';
import { CALM, transactionsIn } from '../base/transactions.js';
import { coordinatorRole } from './coordinator.js';
import { KeeperRules } from './keeper.js';
import { LoggerRules } from './logger.js';
import { ForgetLateSources, KeepUpdateArray, MapBeforeLogWrite, NoRedoFilter, NoShadow } from './mutants.js';
import { NotifyBeforeWrite, UpdateBeforeCommitPoint, WriteBackWhileReceiving } from './mutants.js';
import { PARAMS, type Keeper, type Logger, type Params } from './types.js';

/** What no transaction writes, and no XOR of such values gives. */
const TORN = 1 << 20;

/** One transaction at a time, and no blind write, so that the flaws of the coherency protocol stay out of this one. */
const SOUND_BASE = { concurrent: 1, quoteLatestStart: false, isolation: 'as-defined', blindWrites: false } as const;

function crashesOf({ clients, masters }: Layout, { failure }: Params): Protocol['crashes'] {
  const tear = (_key: string, _was: unknown, page: unknown): Page[] => [byKey(Object.keys(page as Page), () => TORN)];
  if (failure === 'machine')
    return { together: [[...clients, ...masters, SERVER]], points: 'steps', recovery: 'instant', tear };
  // The first node has the server, whose loss plainly stops all.
  const nodes = clients.map((client, index) => [client, ...masters.slice(index, index + 1)]).slice(1);
  return { together: nodes, points: 'steps', recovery: 'never', tear };
}

/** §3.1: a commit takes one timestamp and one update for each master. There is no vote. */
function commitCost(layout: Layout): Property {
  return cost<Logger>({
    messages: ({ type }) => type === 'STAMP_REPLY' || type === 'UPDATE',
    atMost({ history }) {
      const commits = transactionsIn(history).filter(({ end }) => end === 'commit');
      const written = commits.map((commit) => keysOf(commit, 'write').map((key) => layout.pageOf(key)));
      return written.reduce((sum, pages) => sum + (pages.length > 0 ? 1 + layout.homesOf(pages).length : 0), 0);
    },
  });
}

const ONE = { params: { transactions: 1 } };
const TWO_MASTERS = { params: { transactions: 1, pages: 2, masters: 2, length: 2 } };
const FALSE_SHARING = { program: 'r x w x | r y w y' };

export default defineModel({
  name: 'datasafe-delta-recovery',
  description:
    'Each node logs XOR deltas; masters write pages back behind a shadow, and a restart sends the logs again',
  params: PARAMS,
  repairs: { compareWithArray: true },
  faults: { crashes: 1 },
  rules: { Logger: LoggerRules, Keeper: KeeperRules },
  build(own, { faults, programs, rules }): Protocol {
    const params = { ...own, ...SOUND_BASE };
    const layout = new Layout(params);
    const { slots, transactions } = params;
    const widest = programs ? 1 : Math.min(params.length, layout.pages.length);
    if (slots < widest) throw new Error(`A transaction writes up to ${widest} pages. Set "slots" to at least that.`);
    const recovers = faults.crashes > 0 && params.failure === 'machine' && !programs && transactions > 0;
    return {
      nodes: {
        ...replicas(
          layout.clients,
          roleOf<Logger>(new rules.Logger(layout, params), { disk: { map: {}, position: 0 } }),
        ),
        ...replicas(layout.masters, roleOf<Keeper>(new rules.Keeper(layout, params))),
        [SERVER]: coordinatorRole(layout, params),
      },
      ...machineOf(layout, params, programs),
      crashes: crashesOf(layout, params),
      properties: {
        durable: durability(),
        atomic: atomicity(),
        serializable: consistency('serializable'),
        'own-deltas': assertion(),
        ...(faults.crashes === 0 && { 'commit-cost': commitCost(layout) }),
        ...sometimesIf({ 'delta-redone': recovers, 'delta-skipped': recovers, 'shadow-restored': recovers }),
        ...sometimesIf({ 'safe-full': !programs && transactions > slots }),
      },
    };
  },
  variants: ({ published, repaired, finding, beyond, mutant }) => ({
    published: published('As the paper gives it', { breaks: 'durable' }),
    'two-safes': published('The two deltas come from different nodes, so no order on a link would help', {
      ...FALSE_SHARING,
      breaks: 'durable',
    }),
    'no-crash': published('Safes of one slot fill up, and the store is closed', { params: { slots: 1 }, faults: CALM }),
    'shadow-always-restored': finding('durable', 'A restart copies back any shadow; the first flaw is repaired', {
      params: { transactions: 1, shadow: 'always-restored' },
    }),
    repaired: repaired('A redistributed delta is compared with the update array, which no arrival changes'),
    'repaired-two-masters': repaired('A transaction that spans two masters', TWO_MASTERS),
    'repaired-two-crashes': repaired('A second crash, also within the first recovery', { faults: { crashes: 2 } }),
    'repaired-shadow-with-entry': repaired('One write sets the entry of the update array and removes the shadow', {
      params: { transactions: 1, shadow: 'removed-with-entry' },
      faults: { crashes: 2 },
    }),
    'update-before-commit-point': mutant(
      UpdateBeforeCommitPoint,
      'atomic',
      'Deltas are distributed before the safe map is updated',
      TWO_MASTERS,
    ),
    'map-before-log-write': mutant(MapBeforeLogWrite, 'durable', 'The safe map does not await the log', ONE),
    'no-redo-filter': mutant(NoRedoFilter, 'durable', 'Recovery applies every delta', ONE),
    'notify-before-write': mutant(NotifyBeforeWrite, 'durable', 'Slots are freed before the write', ONE),
    'no-shadow': mutant(NoShadow, 'durable', 'A store page is overwritten with no shadow', ONE),
    'keep-update-array': mutant(KeepUpdateArray, 'durable', 'The shadow file is not reinitialised', {
      ...FALSE_SHARING,
      faults: { crashes: 2 },
    }),
    'write-back-while-receiving': mutant(
      WriteBackWhileReceiving,
      'durable',
      'A write-back precedes the barrier',
      FALSE_SHARING,
    ),
    'forget-late-sources': mutant(ForgetLateSources, 'deadlock', 'A write-back forgets later updates', FALSE_SHARING),
    'single-node-crash': beyond('deadlock', 'One node dies and stays down, while the others run on', {
      params: { failure: 'node', programs: 'r x | r x w x' },
    }),
  }),
});
