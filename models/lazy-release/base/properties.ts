// The claims that the models of the family share, and the workload on which their costs are compared.

import {
  assertion,
  consistency,
  cost,
  mutualExclusion,
  noOrphans,
  replayEquivalence,
  survivorsNeverRollBack,
  type Property,
  type Variant,
  type Types,
} from '../../../checker/index.js';
import type { LrcParams } from './types.js';

/** Progress needs no property: no run is endless, and one that ends with a node blocked is a deadlock. */
export function memoryClaims(): Record<string, Property> {
  return {
    'release-consistency': consistency('release'),
    'mutual-exclusion': mutualExclusion(),
    'diffs-available': assertion(),
  };
}

export function recoveryClaims(): Record<string, Property> {
  return {
    'replay-equivalence': replayEquivalence(),
    'no-orphans': noOrphans(),
    'survivors-never-roll-back': survivorsNeverRollBack(),
  };
}

/** Whether the programs include all with so many sections. Only then is a witness sure to be among them. */
export function coversSections({ programs, sections }: LrcParams, count: number): boolean {
  return sections >= count && programs.split(';').some((pattern) => ['*', '*, audit'].includes(pattern.trim()));
}

/** Three nodes, two locks and one page, with increments, a nested section and reads. It has no barrier. */
export const COST_PARAMS = {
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
} as const satisfies Partial<LrcParams>;

/** Counters add states, so they exist only on the workload of the `costs` variant. */
export function costMeters({ programs }: LrcParams): Record<string, Property> {
  if (programs !== COST_PARAMS.programs) return {};
  return {
    messages: cost({ messages: true, atMost: Infinity }),
    'stable-writes': cost({ stableWrites: true, atMost: Infinity }),
  };
}

/** The `costs` variant. The model's properties must include `costMeters(params)`. */
export function costsVariant<P extends LrcParams, T extends Types>(params: Partial<P> = {}): Variant<P, T> {
  return {
    kind: 'published',
    description: 'Measures the most messages and stable writes of a run without crashes, on a common workload',
    params: { ...COST_PARAMS, ...params },
    faults: { crashes: 0 },
    properties: ['messages', 'stable-writes'],
  };
}
