// Resolves what the user asked for against what the model offers, once, at the edge.

import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/unknown-name.js';
import { kindOf } from './errors.js';
import { validateMachine } from './machine.js';
import { FAULT_KINDS, isMachine, VARIANT_KINDS, variantsOf } from './model.js';
import type { Faults, Model, Params, ProtocolModel, Scalar } from './model.js';
import { checkShape, listOf, recordOf, type Shape } from '../../support/shape.js';

export interface SetupOptions {
  variant?: string;
  /** Text is converted to the parameter's type. */
  params?: Params;
  faults?: Partial<Faults>;
  /** Check only these. */
  properties?: readonly string[];
  /** A pattern of programs, in place of the workload's. */
  program?: string;
}

export interface Setup {
  model: Model;
  variant: string;
  params: Params;
  faults: Faults;
  properties: readonly string[] | undefined;
  program: string | undefined;
}

export const SETUP_OPTIONS: Shape = {
  variant: 'string',
  params: 'record',
  faults: 'record',
  properties: listOf('string'),
  program: 'string',
};

const MODEL: Shape = {
  name: '!string',
  description: 'string',
  params: 'record',
  descriptions: recordOf('string'),
  choices: recordOf(listOf('scalar')),
  minimums: recordOf('scalar'),
  shrinks: listOf('string'),
  faults: 'record',
  variants: 'record',
  build: '!function',
};

const VARIANT: Shape = {
  kind: VARIANT_KINDS,
  description: 'string',
  violates: 'string',
  properties: listOf('string'),
  params: 'record',
  faults: 'record',
  program: 'string',
  build: 'function',
};

const FAULTS: Shape = Object.fromEntries(FAULT_KINDS.map((kind) => [kind, 'count']));

export function validateModel(model: unknown): asserts model is Model {
  if (typeof model !== 'object' || model === null || !('build' in model || 'next' in model || 'initial' in model)) {
    const fix = 'Use defineProtocol({ name, build }), or a machine: { name, initial, next }.';
    throw new InputError(`Expected a model, but got ${kindOf(model)} with neither "build" nor "next". ${fix}`);
  }
  const candidate = model as Model;
  if (isMachine(candidate)) return validateMachine(candidate);
  checkShape('the model', candidate, MODEL);
  const { params = {}, descriptions = {} } = candidate as ProtocolModel;
  for (const name of Object.keys(descriptions))
    if (!Object.hasOwn(params, name)) throw unknownName('parameter in "descriptions":', name, Object.keys(params));
  const variants = Object.entries(variantsOf(candidate));
  if (variants.length === 0) throw new InputError('"variants" is empty. Add one, or remove it.');
  for (const [name, variant] of variants) checkShape(`the variant "${name}"`, variant, VARIANT);
}

export function resolveSetup(model: Model, options: SetupOptions): Setup {
  validateModel(model);
  const variants = variantsOf(model);
  const name = options.variant ?? Object.keys(variants)[0];
  if (!Object.hasOwn(variants, name)) throw unknownName('variant', name, Object.keys(variants));
  const variant = variants[name];
  const definition = model as ProtocolModel;

  const params = { ...definition.params };
  for (const [key, value] of [variant.params, options.params].flatMap((given) => Object.entries(given ?? {}))) {
    if (value !== undefined) params[key] = paramValue(definition, key, value);
  }
  const faults = Object.fromEntries(FAULT_KINDS.map((kind) => [kind, 0])) as Faults;
  for (const given of [definition.faults, variant.faults, options.faults]) {
    checkShape('"faults"', given ?? {}, FAULTS);
    for (const kind of FAULT_KINDS) faults[kind] = given?.[kind] ?? faults[kind];
  }
  if (Object.values(faults).includes(Infinity)) throw new InputError('A fault budget must be finite.');
  if (isMachine(model) && (Object.values(faults).some(Boolean) || options.program !== undefined)) {
    throw new InputError(
      `"${model.name}" is a machine, which has no fault budgets or programs. Leave that option out.`,
    );
  }
  const properties = options.properties ?? variant.properties;
  if (properties?.length === 0) throw new InputError('The list of properties is empty. Name one, or leave it out.');
  return { model, variant: name, params, faults, properties, program: options.program ?? variant.program };
}

function paramValue({ params = {}, choices, minimums }: ProtocolModel, key: string, given: Scalar): Scalar {
  if (!Object.hasOwn(params, key)) throw unknownName('parameter', key, Object.keys(params));
  const text = String(given);
  const allowed = choices?.[key] ?? (typeof params[key] === 'boolean' ? [true, false] : undefined);
  if (allowed) {
    const value = allowed.find((option) => String(option) === text);
    if (value === undefined) throw unknownName(`value of ${key}:`, text, allowed.map(String));
    return value;
  }
  if (typeof params[key] !== 'number') return text;
  const minimum = minimums?.[key] ?? 0;
  if (/^-?\d{1,9}$/.test(text) && Number(text) >= minimum) return Number(text);
  throw new InputError(`The parameter ${key} must be a whole number from ${minimum}, but it is "${text}".`);
}
