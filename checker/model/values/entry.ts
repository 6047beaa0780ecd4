// What the interner knows of a canonical object. Entries form a tree like the value's own, but all of one class, which
// makes it much quicker to copy and to compare.

import { hashText, mix } from './hash.js';
import type { RecordShape } from './record-shape.js';

/** A primitive value stands for itself. */
export type Part = Entry | string | number | bigint | boolean | null | undefined;

export const [ARRAY, RECORD, SET, MAP] = [1, 2, 3, 4];

export class Entry {
  constructor(
    readonly value: object,
    readonly id: number,
    readonly hash: number,
    readonly kind: number,
    /** A record's follow its shape's keys. A map's are its keys and values in turn. */
    readonly parts: readonly Part[],
    readonly shape: RecordShape | undefined,
  ) {
    new Stamp(value, this);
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

  static entryOf(value: object): Entry | undefined {
    return #entry in value ? value.#entry : undefined;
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

/** A copy that shares nothing with the canonical value. */
export function thaw(part: Part): unknown {
  return isEntry(part) ? assemble(part.kind, part.parts, part.shape, thaw) : part;
}

export function assemble(
  kind: number,
  parts: readonly Part[],
  shape: RecordShape | undefined,
  each: (part: Part) => unknown,
): object {
  if (shape) return shape.make(parts, each);
  if (kind === ARRAY) {
    const items: unknown[] = parts.slice();
    for (let index = 0; index < parts.length; index++) if (isEntry(parts[index])) items[index] = each(parts[index]);
    return items;
  }
  if (kind === SET) {
    const members = new Set();
    for (let index = 0; index < parts.length; index++) members.add(each(parts[index]));
    return members;
  }
  const map = new Map();
  for (let index = 0; index < parts.length; index += 2) map.set(each(parts[index]), each(parts[index + 1]));
  return map;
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
