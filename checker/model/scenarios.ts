// Splits a setup into scenarios: a placement with a set of programs. Small ones come first, so that the first
// violation found is a small one.

import type { TraceSetup } from '../../counterexamples/trace/trace.js';
import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/unknown-name.js';
import { everyOutcome } from './choices.js';
import { attempt } from './errors.js';
import { compileMachine } from './machine.js';
import { isMachine, variantsOf, type Params, type Place, type ProtocolModel, type Scalar } from './model.js';
import { compileProtocol } from './protocol/compile.js';
import { Layout } from './protocol/layout.js';
import { validateProtocol } from './protocol/validate.js';
import type { Programs } from './protocol/workload.js';
import type { Setup } from './setup.js';
import type { System } from './system.js';

export interface Scenario {
  placement: Params;
  program: string | undefined;
}

/** A model at one placement. */
export interface Instance {
  placement: Params;
  system: System;
  /** Undefined for a machine. */
  programs?: Programs;
  /** Another placement is the same up to renaming, so this one matters only to programs that tell nodes apart. */
  renamed?: boolean;
}

/** Picks an answer to a placement question. `distinct` are those of the options that differ by more than renaming. */
export type Answer = (question: string, options: readonly Scalar[], distinct: readonly Scalar[]) => Scalar;

/** With `summarises`, histories keep only what the properties need. That is enough for a verdict, but not for a trace. */
export function instantiate(setup: Setup, answer: Answer, summarises = false): Instance {
  const { model, properties } = setup;
  const isChecked = (property: string): boolean => properties?.includes(property) ?? true;
  if (isMachine(model)) return { placement: {}, system: compileMachine(model, isChecked) };
  const build = variantsOf(model)[setup.variant].build ?? (model as ProtocolModel).build;
  const placement: Params = {};
  const ask = (question: string, options: readonly Scalar[], distinct = options): Scalar => {
    if (Object.hasOwn(placement, question))
      throw new InputError(`the placement question "${question}" is asked twice.`);
    return (placement[question] = answer(question, options, distinct));
  };
  const place: Place = {
    pick: (question, options) => ask(question, options) as (typeof options)[number],
    node(question, among) {
      const named = Object.values(placement);
      const fresh = among.find((id) => !named.includes(id));
      return ask(
        question,
        among,
        among.filter((id) => id === fresh || named.includes(id)),
      ) as string;
    },
  };
  return attempt('"build"', build, () => {
    const protocol = build(Object.freeze({ ...setup.params }), { faults: Object.freeze({ ...setup.faults }), place });
    validateProtocol(protocol);
    const layout = new Layout(protocol, setup.faults, isChecked, summarises);
    return { placement, system: compileProtocol(layout), programs: layout.programs };
  });
}

export function instantiateAt(setup: Setup, placement: Params, summarises = false): Instance {
  const answer: Answer = (question, options) => {
    if (!Object.hasOwn(placement, question)) throw new InputError(`the placement does not answer "${question}".`);
    if (options.includes(placement[question])) return placement[question];
    throw unknownName(`answer to "${question}":`, String(placement[question]), options.map(String));
  };
  return instantiate(setup, answer, summarises);
}

export function instancesOf(setup: Setup): Instance[] {
  let instances = everyOutcome((choose) => instantiate(setup, (_, __, distinct) => distinct[choose(distinct.length)]));
  requireProperties(setup, instances);
  if (instances.some(({ programs }) => programs?.tellsNodesApart(setup.program))) {
    instances = everyOutcome((choose) => {
      let renamed = false;
      const instance = instantiate(setup, (_, options, distinct) => {
        const answer = options[choose(options.length)];
        renamed ||= !distinct.includes(answer);
        return answer;
      });
      return { ...instance, renamed };
    });
  }
  return instances;
}

export function propertiesOf(instances: Instance[]): string[] {
  return [...new Set(instances.flatMap(({ system }) => system.properties))];
}

export function requireProperties(setup: Setup, instances: Instance[]): void {
  const known = propertiesOf(instances);
  // A variant's own list may name a property that these bounds leave out, but something must be left to check.
  const isOwn = setup.properties === variantsOf(setup.model)[setup.variant].properties;
  const unknown = setup.properties?.filter((name) => !known.includes(name)) ?? [];
  if (unknown.length > (isOwn ? (setup.properties?.length ?? 1) - 1 : 0))
    throw unknownName('property', unknown[0], known);
}

export function* scenariosOf(setup: Setup, instances: Instance[]): Generator<Scenario> {
  const largest = Math.max(...instances.map(({ programs }) => programs?.size ?? 0));
  for (let size = 0; size <= largest; size++) {
    for (const { placement, programs, renamed } of instances) {
      if (size > (programs?.size ?? 0)) continue;
      for (const program of programs?.ofSize(size, setup.program, renamed) ?? [undefined]) yield { placement, program };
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
