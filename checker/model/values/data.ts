// Plain data: what may stand in a state or a message.

import { entryOf, thaw } from './entry.js';

/** A deep copy that may be changed. Messages, cells and the disk are read-only, so copy what you mean to edit. */
export function copy<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  const entry = entryOf(value);
  if (entry) return thaw(entry) as Value;
  if (Array.isArray(value)) {
    const items: unknown[] = [];
    for (let index = 0; index < value.length; index++) items.push(copy(value[index]));
    return items as Value;
  }
  if (value instanceof Set) return new Set([...value].map(copy)) as Value;
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [copy(key), copy(item)])) as Value;
  const record = { ...value } as Record<string, unknown>;
  for (const key in record) {
    const item = record[key];
    if (typeof item === 'object' && item !== null) record[key] = copy(item);
  }
  return record as Value;
}

const RANKS = ['undefined', 'null', 'boolean', 'number', 'bigint', 'string', 'array', 'set', 'map', 'object'];

function rank(value: unknown): number {
  if (typeof value !== 'object') return RANKS.indexOf(typeof value);
  if (value === null) return RANKS.indexOf('null');
  if (Array.isArray(value)) return RANKS.indexOf('array');
  return RANKS.indexOf(value instanceof Set ? 'set' : value instanceof Map ? 'map' : 'object');
}

/** A total order of canonical values. It depends on nothing but the values, so every run and thread agrees on it. */
export function compare(left: unknown, right: unknown): number {
  if (Object.is(left, right)) return 0;
  const byKind = rank(left) - rank(right);
  if (byKind !== 0) return byKind;
  if (typeof left !== 'object') return Number.isNaN(left) || (left as number) < (right as number) ? -1 : 1;
  const [lefts, rights] = [partsOf(left as object), partsOf(right as object)];
  for (let index = 0; index < lefts.length && index < rights.length; index++) {
    const order = compare(lefts[index], rights[index]);
    if (order !== 0) return order;
  }
  return lefts.length - rights.length;
}

function partsOf(value: object): unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Set) return [...value];
  return (value instanceof Map ? [...value] : Object.entries(value)).flat();
}

export const MAX_DEPTH = 500;

export function isPlainRecord(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Says where and why a value is not plain data, if it is not. Slow and thorough. */
export function dataProblem(value: unknown, path: string, ancestors: object[] = []): string | undefined {
  if (typeof value === 'function' || typeof value === 'symbol') return `${path} is a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return undefined;
  if (ancestors.includes(value)) return `${path} closes a cycle`;
  if (ancestors.length > MAX_DEPTH) return `${path.slice(0, 40)}… is nested more than ${MAX_DEPTH} deep`;
  const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map;
  if (!isCollection && !isPlainRecord(value))
    return `${path} is an instance of ${value.constructor?.name ?? 'a class'}`;
  if (Object.getOwnPropertySymbols(value).length > 0) return `${path} has a symbol as a key`;
  const parts = isCollection
    ? partsOf(value).map((item, index): [string, unknown] => [`${path}[${index}]`, item])
    : Object.entries(value).map(([key, item]): [string, unknown] => [`${path}.${key}`, item]);
  for (const [place, item] of parts) {
    const problem = dataProblem(item, place, [...ancestors, value]);
    if (problem) return problem;
  }
  return undefined;
}
