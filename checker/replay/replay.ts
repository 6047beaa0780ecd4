// Runs a saved trace against its model, as that model is now.

import { closest } from 'fastest-levenshtein';
import type { Trace } from '../../counterexamples/trace/trace.js';
import { InputError } from '../../support/input-error.js';
import { explainError } from './minimise.js';
import { located } from '../model/locate.js';
import { FAULT_KINDS, type Model } from '../model/model.js';
import { buildTrace } from './build-trace.js';
import { follow } from './follow.js';
import { Semantics } from './semantics.js';
import { instantiateAt } from '../model/instance.js';
import { requireProperties } from '../model/property-names.js';
import { describeSetup } from '../model/scenarios.js';
import { resolveSetup } from '../model/setup.js';

export type ReplayResult =
  /** The run as the model takes it now. */
  | { verdict: 'violated'; counterexample: Trace }
  /** Every step can still be taken, and the property is no longer broken. This says nothing of other runs. */
  | { verdict: 'no-violation-found' }
  /** The model no longer allows the step with this number, from 1. */
  | { verdict: 'not-allowed'; step: number; reason: string };

export function replay(model: Model, trace: Trace): Promise<ReplayResult> {
  return located(async () => {
    const { variant, params, placement, program } = trace.setup;
    if (model.name !== trace.setup.model) {
      throw new InputError(`The trace is of the model "${trace.setup.model}", but this one is "${model.name}".`);
    }
    const faults = { ...Object.fromEntries(FAULT_KINDS.map((kind) => [kind, 0])), ...trace.setup.faults };
    // A trace with no property leads to an error in the model.
    const properties = trace.property === '' ? undefined : [trace.property];
    const setup = resolveSetup(model, { variant, params, faults, properties });
    const instance = instantiateAt(setup, placement);
    requireProperties(setup, [instance]);
    const { system } = instance;
    const scenario = { placement: instance.placement, program };
    const names = trace.steps.map(({ action }) => action);
    const followed = follow(new Semantics(system), system.initial(program), { names, loop: trace.loop });
    switch (followed.status) {
      case 'error':
        throw explainError(followed.error, setup, scenario, system, followed.run);
      case 'passed':
        return { verdict: 'no-violation-found' };
      case 'stuck': {
        const { index, enabled } = followed;
        const instead =
          enabled.length > 0
            ? `The nearest that it allows there is "${closest(names[index], enabled)}".`
            : 'It allows no step there.';
        return {
          verdict: 'not-allowed',
          step: index + 1,
          reason: `The model no longer allows step ${index + 1}, "${names[index]}". ${instead}`,
        };
      }
      case 'violated': {
        const described = { ...describeSetup(setup, scenario), source: trace.setup.source };
        return {
          verdict: 'violated',
          counterexample: buildTrace(system, described, followed.run, followed.broken, trace.minimality),
        };
      }
    }
  });
}
