import { sometimes, type BuildContext, type Protocol } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { cluster, placeCluster } from '../base/cluster.js';
import { claims } from './properties.js';
import { Failover } from './rules.js';
import type { Params, Server } from './types.js';

export interface Options {
  Rules?: typeof Failover;
  /** Chosen programs, in place of all that the bounds allow. */
  programs?: string[];
  /** A node and its backup crash together. */
  withBackup?: boolean;
}

function witnesses({ nodes, sections }: Params, crashes: number): string[] {
  if (crashes < 1 || sections < 1) return [];
  return [
    'home-replaced',
    'checkpoint-interrupted',
    // Only a writer that is neither home leaves both copies alive.
    ...(nodes >= 3 ? ['undone', 'redone'] : []),
    ...(sections >= 2 ? ['thread-resumed'] : []),
    ...(crashes >= 2 && nodes >= 3 ? ['recovered-again'] : []),
  ];
}

export function failover({ Rules = Failover, programs, withBackup = false }: Options = {}) {
  return (params: Params, { place, faults }: BuildContext): Protocol<Server> => {
    // With more than three nodes, a new home is picked by the order of the names.
    const placement = placeCluster(params, place, params.nodes <= 3);
    const role = new Rules(params, placement).role(faults.suspicions > 0);
    return {
      ...cluster(params, placement, role, programs),
      crashes: {
        recovery: 'never',
        points: 'steps',
        overlap: false,
        ...(withBackup && { together: Object.entries(placement.backupOf) }),
      },
      properties: {
        ...claims(placement),
        ...byKey(programs ? [] : witnesses(params, faults.crashes), () => sometimes()),
      },
    };
  };
}
