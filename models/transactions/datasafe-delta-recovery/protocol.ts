// The processes, how they fail, and what is claimed of them.

import { assertion, atomicity, consistency, cost, durability } from '../../../checker/index.js';
import type { Property, Protocol } from '../../../checker/index.js';
import { byKey, keysOf, replicas, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import type { ModelContext, ParamsOf } from '../../../checker/kit/index.js';
import { machineOf } from '../base/datasafe/machine.js';
import { Layout, type Page } from '../base/datasafe/pages.js';
import { SERVER } from '../base/datasafe/types.js';
import { transactionsIn } from '../base/transactions.js';
import { coordinatorRole } from './coordinator.js';
import { KeeperRules } from './keeper.js';
import { LoggerRules } from './logger.js';
import type { Keeper, Logger, PARAMS, Params } from './types.js';

export const RULES = { Logger: LoggerRules, Keeper: KeeperRules };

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

export function build(own: ParamsOf<typeof PARAMS>, { faults, programs, rules }: ModelContext<typeof RULES>): Protocol {
  const params = { ...own, ...SOUND_BASE };
  const layout = new Layout(params);
  const { slots, transactions } = params;
  const widest = programs ? 1 : Math.min(params.length, layout.pages.length);
  if (slots < widest) throw new Error(`A transaction writes up to ${widest} pages. Set "slots" to at least that.`);
  const recovers = faults.crashes > 0 && params.failure === 'machine' && !programs && transactions > 0;
  return {
    nodes: {
      ...replicas(layout.clients, roleOf<Logger>(new rules.Logger(layout, params), { disk: { map: {}, position: 0 } })),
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
}
