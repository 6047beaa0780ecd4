// Splits a setup into scenarios: a placement with a set of programs. Small ones come first, so that the first
// violation found is a small one.

import type { TraceSetup } from '../../counterexamples/trace/trace.js';
import type { Params } from './model.js';
import { placementsOf, type Placed } from './placements.js';
import { requireProperties } from './property-names.js';
import type { Setup } from './setup.js';

export interface Scenario {
  placement: Params;
  program: string | undefined;
}

/** There may be very many placements, so `beforeEach` can throw to stop the listing. */
export function instancesOf(setup: Setup, beforeEach?: () => void): Placed[] {
  const instances = placementsOf(setup, beforeEach);
  requireProperties(setup, instances);
  return instances;
}

export function* scenariosOf(setup: Setup, instances: Placed[]): Generator<Scenario> {
  const largest = Math.max(...instances.map(({ programs }) => programs?.size ?? 0));
  for (let size = 0; size <= largest; size++) {
    for (const instance of instances) {
      const { placement, programs } = instance;
      if (size > (programs?.size ?? 0)) continue;
      for (const program of programs?.ofSize(size, setup.program, instance) ?? [undefined])
        yield { placement, program };
    }
  }
}

export function nonZeroFaults({ faults }: Setup): Record<string, number> {
  return Object.fromEntries(Object.entries(faults).filter(([, budget]) => budget > 0));
}

export function describeSetup(setup: Setup, { placement, program }: Scenario): TraceSetup {
  const { model, variant, params } = setup;
  return {
    model: model.name,
    variant,
    params,
    faults: nonZeroFaults(setup),
    placement,
    ...(program === undefined ? {} : { program }),
  };
}
