// Plain data: what may stand in a state or a message. Whatever a copy would drop or flatten is not plain data.

import { types } from 'node:util';
import { InputError } from '../../../support/input-error.js';
import { findsByValue } from './collections.js';
import { ARRAY, entryOf, GAP, MAP, RECORD, SET, thaw } from './entry.js';
import { checkLength } from './hash.js';

export const MAX_DEPTH = 500;

/** `ARRAY`, `RECORD`, `SET` or `MAP`; or 0 for an instance of any other class. */
export function kindOfData(value: object): number {
  const prototype: unknown = Object.getPrototypeOf(value);
  if (Array.isArray(value)) return prototype === Array.prototype || isBuiltIn(prototype, 'Array') ? ARRAY : 0;
  if (prototype === Object.prototype || prototype === null) return RECORD;
  if (prototype === Set.prototype) return SET;
  if (prototype === Map.prototype) return MAP;
  if (types.isSet(value)) return isBuiltIn(prototype, 'Set') ? SET : 0;
  if (types.isMap(value)) return isBuiltIn(prototype, 'Map') ? MAP : 0;
  return isBuiltIn(prototype, 'Object') ? RECORD : 0;
}

const foreignPrototypes = new WeakSet<object>();

/** For a prototype of ours that adds nothing to a record. */
export function countAsRecord(prototype: object): void {
  foreignPrototypes.add(prototype);
}

/** Each realm, such as jest's or that of `node:vm`, has built-in classes of its own. */
function isBuiltIn(prototype: unknown, name: string): boolean {
  if (typeof prototype !== 'object' || prototype === null) return false;
  if (foreignPrototypes.has(prototype)) return true;
  const maker: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  if (typeof maker !== 'function' || maker.name !== name) return false;
  return Function.prototype.toString.call(maker).includes('[native code]') && foreignPrototypes.add(prototype) !== null;
}

const getterOf = (Object.prototype as { __lookupGetter__(key: string): unknown }).__lookupGetter__;

export function hasGetter(record: object, key: string): boolean {
  return getterOf.call(record, key) !== undefined;
}

/** The keys of a record, of which a loop has found `listed`; or undefined if it has others, which a copy would lack. */
export function openKeysOf(record: object, listed: number): string[] | undefined {
  const keys = Object.getOwnPropertyNames(record);
  return keys.length === listed && !hasSymbols(record) ? keys : undefined;
}

/** A new list of an array's items, with `GAP` for each index that it lacks; or undefined if it has other keys. */
export function itemsOfArray(array: unknown[]): unknown[] | undefined {
  checkLength(array.length);
  const present = Object.values(array);
  if (hasSymbols(array)) return undefined;
  if (!array.includes(undefined)) return present.length === array.length ? present : undefined;
  const items = Array.from(array, (item, index) => (index in array ? item : GAP));
  return items.filter((item) => item !== GAP).length === present.length ? items : undefined;
}

function hasSymbols(value: object): boolean {
  return Object.getOwnPropertySymbols(value).length > 0;
}

/** A quick test of one object for what `dataProblem` would explain. */
export function hasStrayKeys(value: object, kind: number): boolean {
  if (kind === ARRAY) return !itemsOfArray(value as unknown[]);
  if (kind !== RECORD) return hasSymbols(value) || Object.keys(value).length > 0;
  const keys = Object.keys(value);
  return keys.some((key) => hasGetter(value, key)) || !openKeysOf(value, keys.length);
}

/** Says where and why a value is not plain data, if it is not. Slow and thorough. */
export function dataProblem(value: unknown, path: string, ancestors: object[] = []): string | undefined {
  if (typeof value === 'function' || typeof value === 'symbol') return `${path} is a ${typeof value}`;
  if (typeof value !== 'object' || value === null || entryOf(value)) return undefined;
  if (ancestors.includes(value)) return `${path} closes a cycle`;
  if (ancestors.length > MAX_DEPTH) return `${path.slice(0, 40)}… is nested more than ${MAX_DEPTH} deep`;
  const kind = kindOfData(value);
  if (kind === 0) return `${path} is an instance of ${value.constructor?.name ?? 'a class'}`;
  if (hasStrayKeys(value, kind)) return `${path} ${strayKey(value, kind)}`;
  const parts =
    kind === RECORD
      ? Object.entries(value).map(([key, item]): [string, unknown] => [`${path}.${key}`, item])
      : Array.from(value as Iterable<unknown>, (item, index): [string, unknown] => [`${path}[${index}]`, item]);
  for (const [place, item] of parts) {
    const problem = dataProblem(item, place, [...ancestors, value]);
    if (problem) return problem;
  }
  return undefined;
}

function strayKey(value: object, kind: number): string {
  if (hasSymbols(value)) return 'has a symbol as a key';
  if (kind === RECORD) {
    const members = Object.entries(Object.getOwnPropertyDescriptors(value));
    const [key, { get }] = members.find(([, member]) => member.get ?? !member.enumerable) ?? members[0];
    return get ? `has the getter "${key}", which would keep its first value` : `hides its key "${key}"`;
  }
  const key = Object.keys(value).at(-1);
  if (kind === ARRAY) return `is an array with the named key "${key}", which only a record can have`;
  return `is a ${kind === SET ? 'Set' : 'Map'} with the property "${key}", which only its methods should fill`;
}

export function notData(problem: string): InputError {
  return new InputError(`${problem}. Use plain data: records, arrays, Set, Map and primitive values, without cycles.`);
}

/** A deep copy that may be changed. Messages, cells and the disk are read-only, so copy what you mean to edit. */
export function copy<Value>(value: Value): Value {
  const copyPart = (part: unknown, depth: number): unknown => {
    if (typeof part !== 'object' || part === null) return part;
    const entry = entryOf(part);
    if (entry) return thaw(entry);
    const kind = kindOfData(part);
    if (kind === 0 || depth > MAX_DEPTH || hasStrayKeys(part, kind))
      throw notData(dataProblem(value, 'the value to copy') ?? 'the value to copy is not plain data');
    return copyLevel(part, kind, (item) => copyPart(item, depth + 1));
  };
  return copyPart(value, 0) as Value;
}

function copyLevel(value: object, kind: number, each: (item: unknown) => unknown): object {
  if (kind === ARRAY) return (value as unknown[]).map(each);
  if (kind === RECORD) {
    const record = { ...value } as Record<string, unknown>;
    for (const key in record) if (typeof record[key] === 'object') record[key] = each(record[key]);
    return record;
  }
  const collection =
    kind === SET
      ? new Set(Array.from(value as Set<unknown>, each))
      : new Map(Array.from(value as Map<unknown, unknown>, ([key, item]) => [each(key), each(item)]));
  return Object.hasOwn(value, 'has') ? findsByValue(collection) : collection;
}
