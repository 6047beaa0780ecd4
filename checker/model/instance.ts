// Builds a model at one placement.

import { refuseExtra } from '../../support/extra-arguments.js';
import { InputError } from '../../support/input-error.js';
import { encode, show } from '../../support/json-value.js';
import { checkKind, listOf } from '../../support/shape.js';
import { unknownName } from '../../support/unknown-name.js';
import { attempt } from './errors.js';
import { compileMachine } from './machine.js';
import { isMachine, isScalar, variantsOf, type Params, type Place, type ProtocolModel, type Scalar } from './model.js';
import { compileProtocol } from './protocol/compile.js';
import { Layout } from './protocol/layout.js';
import { validateProtocol } from './protocol/validate.js';
import type { Programs } from './protocol/workload.js';
import type { Liberties } from './reducible.js';
import { paramsForBuild, type Setup } from './setup.js';
import { FAULT_COUNTS, listOfItems, strictCopy } from './slips.js';
import type { System } from './system.js';
import { dataProblem } from './values/data.js';

/** A model at one placement. */
export interface Instance {
  placement: Params;
  system: System;
  /** These two are undefined for a machine. */
  layout?: Layout;
  programs?: Programs;
  /** The sets that `place.node` has picked from. */
  alike: (readonly string[])[];
}

/** Picks an answer to a placement question. `distinct` are those of the options that differ by more than renaming. */
export type Answer = (question: string, options: readonly Scalar[], distinct: readonly Scalar[]) => Scalar;

export function instantiate(setup: Setup, answer: Answer, liberties: Liberties = {}): Instance {
  const { model, properties } = setup;
  const isChecked = (property: string): boolean => properties?.includes(property) ?? true;
  if (isMachine(model)) return { placement: {}, system: compileMachine(model, isChecked), alike: [] };
  const build = variantsOf(model)[setup.variant].build ?? (model as ProtocolModel).build;
  const placement: Params = {};
  const alike: string[][] = [];
  let isBuilt = false;
  const ask = (question: string, options: readonly Scalar[], distinct = options): Scalar => {
    if (isBuilt) throw new InputError('only "build" can ask where something lies. In a handler, use node.choose.');
    if (Object.hasOwn(placement, question))
      throw new InputError(`the placement question "${question}" is asked twice.`);
    return (placement[question] = answer(question, options, distinct));
  };
  const place: Place = {
    pick(question, given, ...extra: unknown[]) {
      refuseExtra('place.pick(question, [first, second, …])', extra);
      const options = listOfItems(`the options of "${question}"`, given);
      const answers = options.map(answerFor);
      return options[answers.indexOf(ask(question, answers))];
    },
    node(question, among, ...extra: unknown[]) {
      refuseExtra('place.node(question, [first, second, …])', extra);
      checkKind(`the nodes of "${question}"`, among, NAMES);
      alike.push([...among]);
      const named = Object.values(placement);
      const fresh = among.find((id) => !named.includes(id));
      const distinct = among.filter((id) => id === fresh || named.includes(id));
      return ask(question, among, distinct) as string;
    },
  };
  return attempt('"build"', build, () => {
    const protocol = build(paramsForBuild(setup), { faults: strictCopy(setup.faults, FAULT_COUNTS), place });
    validateProtocol(protocol);
    const layout = new Layout(protocol, setup.faults, isChecked, liberties);
    const system = compileProtocol(layout);
    isBuilt = true;
    return { placement, system, layout, programs: layout.programs, alike };
  });
}

const NAMES = listOf('scalar');

/** A placement is saved and compared as JSON, so an option that is no scalar goes by its number. */
function answerFor(option: unknown, index: number): Scalar {
  if (isScalar(option)) return option;
  return `option ${index + 1}${dataProblem(option, '') ? '' : `: ${show(encode(option))}`}`;
}

export function instantiateAt(setup: Setup, placement: Params, liberties?: Liberties): Instance {
  const answer: Answer = (question, options) => {
    if (!Object.hasOwn(placement, question)) throw new InputError(`the placement does not answer "${question}".`);
    if (options.includes(placement[question])) return placement[question];
    throw unknownName(`answer to "${question}":`, String(placement[question]), options.map(String));
  };
  return instantiate(setup, answer, liberties);
}
