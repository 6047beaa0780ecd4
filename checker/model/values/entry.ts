// What the interner knows of a value. Entries form a graph like the value's own, but all of one class, which makes it
// much quicker to copy and to compare. Equal parts are one entry.

import { findsByValue, lock } from './collections.js';
import { hashText, mix } from './hash.js';
import type { RecordShape } from './record-shape.js';

/** An index that a sparse array lacks. `forEach` and `map` tell it from `undefined`. */
export const GAP = Symbol('gap');

/** A primitive value stands for itself. */
export type Part = Entry | string | number | bigint | boolean | null | undefined | typeof GAP;

export const [ARRAY, SET, MAP, RECORD] = [1, 2, 3, 4];

export class Entry {
  private assembled: object | undefined = undefined;

  constructor(
    readonly id: number,
    readonly hash: number,
    readonly kind: number,
    /** A record's follow its shape's keys. A map's are its keys and values in turn. */
    readonly parts: readonly Part[],
    readonly shape: RecordShape | undefined,
  ) {}

  /** The canonical object. Its equal parts are one object, so it is never for a model's own code: see `Place`. */
  get value(): object {
    return (this.assembled ??= frozen(this, valueOf));
  }
}

class Returning {
  constructor(target: object) {
    return target;
  }
}

/** Puts a private field on any object. It is faster than a WeakMap, and no code of the user's can see it. */
class Stamp extends Returning {
  #entry: Entry;

  constructor(target: object, entry: Entry) {
    super(target);
    this.#entry = entry;
  }

  /** Of an object that `frozen` made, or of an entry, which can stand for its value. */
  static entryOf(value: object): Entry | undefined {
    if (#entry in value) return value.#entry;
    return value instanceof Entry ? value : undefined;
  }
}

export const { entryOf } = Stamp;

export function isEntry(part: Part): part is Entry {
  return typeof part === 'object' && part !== null;
}

export function valueOf(part: Part): unknown {
  return isEntry(part) ? part.value : part;
}

/** The part of a canonical value. */
export function partOf(value: unknown): Part {
  return typeof value === 'object' && value !== null ? entryOf(value) : (value as Part);
}

type PartMaker = (part: Part, index: number) => unknown;

/** A read-only object that knows its entry, so that interning it again costs nothing. */
export function frozen(entry: Entry, each: PartMaker): object {
  return freezeAs(entry, assemble(entry, each));
}

/** The same, of an object that has been assembled from the entry. */
export function freezeAs(entry: Entry, value: object): object {
  if (entry.kind === SET || entry.kind === MAP) lock(value as Set<unknown>);
  new Stamp(value, entry);
  return Object.freeze(value);
}

/** A copy that may be changed, and in which no object stands twice. */
export function thaw(part: Part): unknown {
  return isEntry(part) ? assemble(part, thaw) : part;
}

export function assemble({ kind, parts, shape }: Entry, each: PartMaker): object {
  if (shape) return shape.make(parts, each);
  if (kind === ARRAY) {
    const items: unknown[] = parts.slice();
    for (let index = 0; index < parts.length; index++) {
      if (isEntry(parts[index])) items[index] = each(parts[index], index);
      else if (parts[index] === GAP) Reflect.deleteProperty(items, index);
    }
    return items;
  }
  // Objects sort last, so the last member or key tells whether there are any.
  if (kind === SET) {
    const members = new Set();
    for (let index = 0; index < parts.length; index++) members.add(each(parts[index], index));
    return parts.length > 0 && isEntry(parts[parts.length - 1]) ? findsByValue(members) : members;
  }
  const map = new Map();
  for (let index = 0; index < parts.length; index += 2)
    map.set(each(parts[index], index), each(parts[index + 1], index + 1));
  return parts.length > 0 && isEntry(parts[parts.length - 2]) ? findsByValue(map) : map;
}

/** It depends on nothing but the value. */
export function hashOfPart(part: Part): number {
  if (typeof part === 'object') return part === null ? 5 : part.hash;
  if (typeof part === 'number' && (part | 0) === part) return mix(6, part);
  if (typeof part === 'boolean') return part ? 7 : 8;
  return hashText(typeof part === 'string' ? part : String(part));
}

/** Of a canonical value. */
export function hashOf(value: unknown): number {
  return hashOfPart(partOf(value));
}
