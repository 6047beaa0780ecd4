// Resolves what the user asked for against what the model offers, once, at the edge.

import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/unknown-name.js';
import { kindOf } from './errors.js';
import { validateMachine } from './machine.js';
import { FAULT_KINDS, isMachine, VARIANT_KINDS, variantsOf } from './model.js';
import type { Faults, Model, Params, ProtocolModel, Scalar } from './model.js';
import { checkShape, listOf, recordOf, type Shape } from '../../support/shape.js';
import { isMisspelt, strictCopy, strictPrototype } from './slips.js';
import { copy, dataProblem, hasStrayKeys, kindOfData } from './values/data.js';
import { ARRAY, RECORD } from './values/entry.js';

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
    throw new InputError(`Expected a model, but got ${insteadOfModel(model)}`);
  }
  const candidate = model as Model;
  if (isMachine(candidate)) return validateMachine(candidate);
  checkShape('the model', candidate, MODEL);
  const { params = {}, descriptions = {}, choices = {}, minimums = {}, shrinks = [] } = candidate as ProtocolModel;
  for (const [member, names] of Object.entries({ descriptions, choices, minimums, shrinks })) {
    const unknown = (Array.isArray(names) ? names : Object.keys(names)).find((name) => !Object.hasOwn(params, name));
    if (unknown !== undefined) throw unknownName(`parameter in "${member}":`, unknown, Object.keys(params));
  }
  const variants = Object.entries(variantsOf(candidate));
  if (variants.length === 0) throw new InputError('"variants" is empty. Add one, or remove it.');
  for (const [name, variant] of variants) checkShape(`the variant "${name}"`, variant, VARIANT);
}

function insteadOfModel(value: unknown): string {
  if (typeof value === 'string') return 'a string. If it is a path, import that file, and give its default export.';
  if ('then' in Object(value)) return 'a promise. Await it first.';
  if ('default' in Object(value)) return 'a module. Give its default export.';
  const fix = 'Use defineProtocol({ name, build }), or a machine: { name, initial, next }.';
  return `${kindOf(value)} with neither "build" nor "next". ${fix}`;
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
    if (value === undefined || (isStructured(value) && value === variant.params?.[key] && key in params)) continue;
    params[key] = paramValue(definition, key, value);
  }
  for (const key of Object.keys(structuredParams(definition, name))) {
    if (options.params?.[key] === undefined) Reflect.deleteProperty(params, key);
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

/** Plain JavaScript can have such a parameter. It is no part of a setup, which is saved as JSON: the variant implies it. */
function isStructured(value: unknown): boolean {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

function structuredParams(model: ProtocolModel, variant: string): Record<string, unknown> {
  const all = Object.entries({ ...model.params, ...variantsOf(model)[variant].params });
  return Object.fromEntries(all.filter(([, value]) => isStructured(value)));
}

/** Models may share a `build` that asks for a parameter which only some of them have. */
const PARAMS = strictPrototype('parameter', isMisspelt);

/** Each build gets its own copy of a list or a record, so that it cannot change what the next one sees. */
export function paramsForBuild({ model, variant, params }: Setup): Params {
  const structured = Object.entries(structuredParams(model as ProtocolModel, variant));
  const copies = structured.map(([key, value]) => [key, copyOfData(value)]);
  return strictCopy({ ...Object.fromEntries(copies), ...params }, PARAMS);
}

/** Copies the lists and records around what is not plain data too, such as a function among some settings. */
function copyOfData(value: unknown, ancestors: object[] = []): unknown {
  if (!dataProblem(value, '')) return copy(value);
  if (typeof value !== 'object' || value === null || ancestors.includes(value)) return value;
  const inner = (part: unknown): unknown => copyOfData(part, [...ancestors, value]);
  const kind = kindOfData(value);
  if (hasStrayKeys(value, kind)) return value;
  if (kind === ARRAY) return (value as unknown[]).map(inner);
  return kind === RECORD ? Object.fromEntries(Object.entries(value).map(([key, part]) => [key, inner(part)])) : value;
}

/** The values of a parameter in `shrinks` that the model allows and that are smaller than the setup's, the least first. */
export function smallerValues({ model, params }: Setup, name: string): number[] {
  const { choices, minimums } = model as ProtocolModel;
  const [value, least] = [params[name], minimums?.[name] ?? 0];
  if (typeof value !== 'number') return [];
  const length = Math.min(Math.ceil(value - least), MOST_SMALLER_VALUES);
  const allowed = choices?.[name] ?? Array.from({ length }, (_, step) => least + step);
  return allowed.filter((it): it is number => typeof it === 'number' && it < value).toSorted((a, b) => a - b);
}

const MOST_SMALLER_VALUES = 10_000;

function paramValue({ params = {}, choices, minimums }: ProtocolModel, key: string, given: Scalar): Scalar {
  if (!Object.hasOwn(params, key)) throw unknownName('parameter', key, Object.keys(params));
  if (isStructured(given) || isStructured(params[key])) {
    const fix = 'Only text, numbers and booleans can be set from outside. Give other values in a variant.';
    throw new InputError(`The parameter ${key} cannot be set to ${kindOf(given)}. ${fix}`);
  }
  if (given === params[key]) return given;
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
