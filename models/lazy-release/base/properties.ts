// The claims that the models of the family share, and the workload on which their costs are compared.

import { assertion, consistency, cost, mutualExclusion, noOrphans } from '../../../checker/index.js';
import { replayEquivalence, survivorsNeverRollBack, type Property } from '../../../checker/index.js';
import { sometimesIf } from '../../../checker/kit/index.js';
import type { LrcParams } from './params.js';

/** Progress needs no property: no run is endless, and one that ends with a node blocked is a deadlock. */
export const MEMORY_CLAIMS = {
  'release-consistency': consistency('release'),
  'mutual-exclusion': mutualExclusion(),
  'diffs-available': assertion(),
};

export const RECOVERY_CLAIMS = {
  'replay-equivalence': replayEquivalence(),
  'no-orphans': noOrphans(),
  'survivors-never-roll-back': survivorsNeverRollBack(),
};

/** What some run with a crash must do, lest the claims hold for want of a recovery. */
export function recoveryWitnesses(params: LrcParams): Record<string, Property> {
  return sometimesIf({
    recovery: true,
    'checkpoint-restored': params.checkpoints > 0,
    'acquire-after-recovery': coversSections(params, 2),
    'barrier-replayed': hasBarrier(params),
  });
}

/** Whether the programs include all with so many sections. Only then is a witness sure to be among them. */
export function coversSections({ programs, sections }: LrcParams, count: number): boolean {
  return sections >= count && programs.split(';').some((pattern) => ['*', '*, audit'].includes(pattern.trim()));
}

export function hasBarrier({ programs }: LrcParams): boolean {
  return /audit|barrier/.test(programs);
}

/** The settings of a `costs` variant: three nodes, with increments, a nested section and reads. It has no barrier. */
export const COSTS = {
  params: {
    nodes: 3,
    words: 2,
    locks: 2,
    pages: 1,
    sections: 0,
    programs: 'inc x, r y | inc x y | inc y, r x',
    managers: 'spread',
    firstTouch: 'zero-fill',
    lockState: 'volatile',
    collectAt: 0,
    checkpoints: 0,
  } as const,
  faults: { crashes: 0 },
  properties: ['messages', 'stable-writes'],
};

/** Counters add states, so they exist only on the workload of the `costs` variant. */
export function costMeters({ programs }: LrcParams, mostStableWrites = Infinity): Record<string, Property> {
  if (programs !== COSTS.params.programs) return {};
  return {
    messages: cost({ messages: true, atMost: Infinity }),
    'stable-writes': cost({ stableWrites: true, atMost: mostStableWrites }),
  };
}
