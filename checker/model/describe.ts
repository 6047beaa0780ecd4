// What a model offers, as plain data.

import { located } from './locate.js';
import { variantsOf, type Model, type Params, type ProtocolModel, type Scalar, type Variant } from './model.js';
import { propertiesOf } from './property-names.js';
import { instancesOf } from './scenarios.js';
import { resolveSetup, validateModel } from './setup.js';

export interface VariantSummary {
  name: string;
  kind: Variant<Params>['kind'];
  expect: 'holds' | 'violated';
  /** The property that it is expected to break. */
  violates?: string;
  description?: string;
}

export interface ParameterDescription {
  name: string;
  default: Scalar;
  /** Its only values. */
  choices?: Scalar[];
  /** For a whole number with no `choices`. */
  minimum?: number;
  description?: string;
}

export interface ModelDescription {
  name: string;
  description?: string;
  params: ParameterDescription[];
  /** The default budgets that are above 0. */
  faults: Record<string, number>;
  /** The first is the default. Each has what it sets in place of the model's defaults. */
  variants: (VariantSummary & Pick<Variant<Params>, 'params' | 'faults' | 'program' | 'properties'>)[];
  /** Those of all the variants, each at its own bounds. */
  properties: string[];
}

export function variantSummaries(model: Model): VariantSummary[] {
  return Object.entries(variantsOf(model)).map(([name, { kind, violates, description }]) =>
    defined({ name, kind, expect: violates === undefined ? 'holds' : 'violated', violates, description }),
  );
}

/** It builds each variant, since only that tells the properties. */
export function describeModel(model: Model): Promise<ModelDescription> {
  return located(async () => {
    validateModel(model);
    const definition = model as ProtocolModel;
    const variants = variantSummaries(model).map((summary) => {
      const { params, faults, program, properties } = variantsOf(model)[summary.name];
      return structuredClone(defined({ ...summary, params, faults, program, properties }));
    });
    const setups = variants.map(({ name }) => resolveSetup(model, { variant: name }));
    return defined({
      name: model.name,
      description: model.description,
      params: Object.keys(definition.params ?? {}).map((name) => describeParameter(definition, name)),
      faults: Object.fromEntries(Object.entries(definition.faults ?? {}).filter(([, budget]) => budget > 0)),
      variants,
      properties: propertiesOf(setups.flatMap((setup) => instancesOf(setup))),
    });
  });
}

function describeParameter(model: ProtocolModel, name: string): ParameterDescription {
  const initial = (model.params as Params)[name];
  const choices = model.choices?.[name] ?? (typeof initial === 'boolean' ? [true, false] : undefined);
  const minimum = !choices && typeof initial === 'number' ? (model.minimums?.[name] ?? 0) : undefined;
  const description = model.descriptions?.[name];
  return defined({ name, default: initial, choices: choices && [...choices], minimum, description });
}

/** So that a program gets the same object as a reader of the JSON. */
function defined<const Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}
