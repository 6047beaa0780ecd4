import { sometimes, type BuildContext, type Protocol } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { cluster, placeCluster } from '../base/cluster.js';
import { claims } from './properties.js';
import { DualHome } from './rules.js';
import type { Params, Replica } from './types.js';

const RECOVERIES = ['timestamp-restored', 'void-release-bypassed', 'home-replaced', 'work-after-failure'];

/** Without `programs`, all that the bounds allow. */
export function dualHome(Rules = DualHome, programs?: string[]) {
  return (params: Params, { place, faults }: BuildContext): Protocol<Replica> => {
    const placement = placeCluster(params, place);
    const base = cluster(params, placement, new Rules(params, placement).role(faults.suspicions > 0), programs);
    const tenures = Object.fromEntries(placement.memory.locks.map((lock) => [`tenure ${lock}`, null]));
    // A void release is bypassed only by a reader that misses on the page, which a warm one may not.
    const recovers = !programs && faults.crashes > 0 && params.nodes >= 3 && params.sections >= 2;
    const reached = recovers ? RECOVERIES.filter((name) => !params.warm || name !== 'void-release-bypassed') : [];
    return {
      ...base,
      cells: { ...base.cells, ...tenures, excluded: {} },
      crashes: { recovery: 'never', points: 'steps' },
      properties: { ...claims(placement), ...byKey(reached, () => sometimes()) },
    };
  };
}
