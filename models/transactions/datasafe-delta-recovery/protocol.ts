import { assertion, atomicity, consistency, durability } from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import type { BuildContext, Protocol } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { linksOf, workloadOf } from '../base/datasafe/machine.js';
import { Layout, type Page } from '../base/datasafe/pages.js';
import { SERVER, type CoreParams } from '../base/datasafe/types.js';
import { coordinatorRole } from './coordinator.js';
import { KeeperRules } from './keeper.js';
import { LoggerRules } from './logger.js';
import { commitCost } from './costs.js';
import type { Logger, Params } from './types.js';

export interface Rules {
  logger?: typeof LoggerRules;
  keeper?: typeof KeeperRules;
}

/** What no transaction writes, and no XOR of such values gives. */
const TORN = 1 << 20;

/** One transaction at a time, and no blind write, so that the flaws of the coherency protocol stay out of this one. */
const SOUND_BASE = { concurrent: 1, quoteLatestStart: false, isolation: 'as-defined', blindWrites: false } as const;

function crashesOf({ clients, masters }: Layout, { failure }: Params): Protocol<Logger>['crashes'] {
  const tear = (_key: string, _before: unknown, after: unknown): Page[] => [
    byKey(Object.keys(after as Page), () => TORN),
  ];
  if (failure === 'machine')
    return { together: [[...clients, ...masters, SERVER]], points: 'steps', recovery: 'instant', tear };
  // The first node has the server, whose loss plainly stops all.
  const nodes = clients.map((client, index) => [client, ...masters.slice(index, index + 1)]).slice(1);
  return { together: nodes, points: 'steps', recovery: 'never', tear };
}

export function buildWith({ logger = LoggerRules, keeper = KeeperRules }: Rules) {
  return (given: Params, { faults }: BuildContext): Protocol<Logger> => {
    const params: Params & CoreParams = { ...given, ...SOUND_BASE };
    const layout = new Layout(params);
    const { slots, transactions, programs } = params;
    const widest = programs === 'all' ? Math.min(params.length, layout.pages.length) : 1;
    if (slots < widest) throw new Error(`A transaction writes up to ${widest} pages. Set "slots" to at least that.`);
    const recovers = faults.crashes > 0 && params.failure === 'machine' && programs === 'all' && transactions > 0;
    return {
      nodes: {
        ...byKey(layout.clients, () => new logger(layout, params).loggerRole()),
        ...byKey(layout.masters, (id) => new keeper(layout, params).keeperRole(id)),
        [SERVER]: coordinatorRole(layout, params),
      },
      links: linksOf(layout),
      crashes: crashesOf(layout, params),
      workload: workloadOf(layout, params),
      history: true,
      properties: {
        durable: durability(),
        atomic: atomicity(),
        serializable: consistency('serializable'),
        'own-deltas': assertion(),
        ...(faults.crashes === 0 && { 'commit-cost': commitCost(layout) }),
        ...witnessesOf({
          'delta-redone': recovers,
          'delta-skipped': recovers,
          'shadow-restored': recovers,
          'safe-full': programs === 'all' && transactions > slots,
        }),
      },
    };
  };
}
