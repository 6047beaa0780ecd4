// The one validator, for definitions, options and files. Objects are strict: a misspelt key that was ignored could
// drop a property. Every check loads it, so it rests on valibot, which is one file.

import * as v from 'valibot';
import { InputError } from './input-error.js';
import { isKeyed, kindOf } from './kind-of.js';
import { unknownName } from './unknown-name.js';

type Schema<Value = unknown> = v.GenericSchema<unknown, Value>;
type Path = (string | number)[];

/** A schema's message is what it expects, in words that can follow "must be". */
export function satisfying<Value>(
  expected: string,
  accepts: (value: unknown) => boolean,
): v.CustomSchema<Value, string> {
  return v.custom<Value, string>(accepts, expected);
}

export const KINDS = {
  any: satisfying<unknown>('given', (value) => value !== undefined),
  string: v.string('a string'),
  number: satisfying<number>('a number from 0', (value) => typeof value === 'number' && value >= 0),
  /** A limit, which may be `Infinity`. */
  count: satisfying<number>('a whole number from 0', (value) => value === Infinity || isIndex(value)),
  index: satisfying<number>('a whole number from 0', isIndex),
  boolean: v.boolean('true or false'),
  scalar: v.union([v.string(), v.number(), v.boolean()], 'a string, a number or a boolean'),
  function: v.function('a function'),
  record: satisfying<Record<string, unknown>>('an object', isKeyed),
  array: satisfying<unknown[]>('an array', Array.isArray),
  signal: satisfying<AbortSignal>('an AbortSignal', (value) => isKeyed(value) && typeof value.aborted === 'boolean'),
};

function isIndex(value: unknown): boolean {
  return Number.isInteger(value) && (value as number) >= 0;
}

/** What a value may be: names from `KINDS` joined by `|`, or a list of the allowed strings, or a valibot schema. */
export type Rule = string | readonly string[] | Schema;

/** An object's members. Each may be left out, unless its kinds start with `!` or it is `required`. */
export type Shape = Record<string, Rule | { required: Rule }>;

export function required(rule: Rule): { required: Rule } {
  return { required: rule };
}

export function listOf(rule: Rule): Schema<unknown[]> {
  return v.array(schemaOf(rule), 'an array');
}

/** An object with any keys. `v.record` would pass over one called `constructor` or `__proto__`. */
export function recordOf<Value>(rule: Schema<Value> | Rule): Schema<Record<string, Value>> {
  return v.pipe(
    KINDS.record,
    v.transform((record) => new Map(Object.entries(record))),
    v.map(v.string(), schemaOf(rule) as Schema<Value>),
    v.transform((members) => Object.fromEntries(members)),
  );
}

/** An object with these members and no others. */
export function objectOf<Entries extends v.ObjectEntries>(
  entries: Entries,
): Schema<v.InferOutput<v.StrictObjectSchema<Entries, undefined>>> {
  return v.pipe(KINDS.record as Schema, strictly(entries));
}

/** As `objectOf`, for a case of `v.variant`, which has made sure of an object. */
export function strictly<Entries extends v.ObjectEntries>(entries: Entries): v.StrictObjectSchema<Entries, string> {
  // An issue does not name its schema, so the message carries the keys to the error's wording.
  return v.strictObject(entries, Object.keys(entries).join('|'));
}

const shapes = new WeakMap<Shape, Schema>();
const kinds = new Map<string, Schema>(Object.entries(KINDS));

export function shaped(shape: Shape): Schema {
  let schema = shapes.get(shape);
  if (!schema) {
    schema = objectOf(Object.fromEntries(Object.entries(shape).map(([key, member]) => [key, memberSchema(member)])));
    shapes.set(shape, schema);
  }
  return schema;
}

function memberSchema(member: Shape[string]): Schema {
  if (typeof member === 'string' && member.startsWith('!')) return schemaOf(member.slice(1));
  return typeof member === 'object' && 'required' in member ? schemaOf(member.required) : v.optional(schemaOf(member));
}

function schemaOf(rule: Rule): Schema {
  if (typeof rule !== 'string') return 'kind' in rule ? rule : v.picklist(rule);
  let schema = kinds.get(rule);
  if (!schema) {
    const options = rule.split('|').map((kind) => KINDS[kind as keyof typeof KINDS]);
    schema = v.union(options, options.map(({ message }) => message).join(' or '));
    kinds.set(rule, schema);
  }
  return schema;
}

/** Throws unless `value`, which the user knows as `what`, is an object of this shape. */
export function checkShape(what: string, value: unknown, shape: Shape): void {
  checkKind(what, value, shaped(shape));
}

export function checkKind(what: string, value: unknown, rule: Rule): void {
  const misfit = misfitOf(what, value, rule);
  if (misfit) throw new InputError(misfit.message);
}

export interface Misfit {
  /** Where in the value the fault lies. */
  path: Path;
  /** Names the place, the cause and the fix. */
  message: string;
}

export function misfitOf(what: string, value: unknown, rule: Rule): Misfit | undefined {
  const { issues } = v.safeParse(schemaOf(rule), value);
  if (!issues) return undefined;
  // A misspelt key is also a missing one, and the first tells more.
  const issue = issues.find(isUnknownKey) ?? issues[0];
  const path = (issue.path ?? []).map(({ key }) => key as string | number);
  return { path, message: wording(issue, what, path) };
}

function isUnknownKey({ type, expected }: v.BaseIssue<unknown>): boolean {
  return type === 'strict_object' && expected === 'never';
}

function wording(issue: v.BaseIssue<unknown>, what: string, path: Path): string {
  const place = (keys: Path): string => (keys.length > 0 ? `"${dotted(keys)}" in ${what}` : what);
  const { type, input, expected, message } = issue;
  const key = path.at(-1);
  if (isUnknownKey(issue)) {
    const known = message === '' ? [] : message.split('|');
    return unknownName(`key in ${place(path.slice(0, -1))}:`, String(key), known).message;
  }
  if (input === undefined && issue.path?.at(-1)?.type === 'object')
    return `Add "${key}" to ${place(path.slice(0, -1))}.`;
  const choices = ['picklist', 'variant', 'literal'].includes(type) && expected !== 'Object' ? expected : null;
  const names = [...(choices ?? '').matchAll(/"([^"]*)"/g)].map(([, name]) => name);
  if (typeof input === 'string' && names.length > 0) return unknownName(`${place(path)}:`, input, names).message;
  const wanted = choices?.replace(/^\(|\)$/g, '').replaceAll(' | ', ' or ') ?? message;
  const found = typeof input === 'number' ? String(input) : kindOf(input);
  return `${capitalise(place(path))} must be ${wanted}, but it is ${found}.`;
}

function dotted(path: Path): string {
  return path.map((key, index) => (typeof key === 'number' ? `[${key}]` : index > 0 ? `.${key}` : key)).join('');
}

function capitalise(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
