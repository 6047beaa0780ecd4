// Growable typed storage. V8 caps a Map at 2^24 entries and boxes them, so the hot paths use these instead.

import { LimitReached } from '../model/errors.js';

/** Small enough for V8 to keep unboxed. */
export const ABSENT = -0x40000000;
const MAX_LENGTH = 2 ** 31;

/** The array itself if it has room for `length` items, or else a larger copy. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  if (length > MAX_LENGTH) throw new LimitReached('a table reached its largest size');
  const larger = new Int32Array(Math.min(MAX_LENGTH, Math.max(length, array.length * 2)));
  larger.set(array);
  return larger;
}

/** The first `length` items, in memory that can be sent to another thread. */
export function sharedCopy(array: Int32Array, length: number): Int32Array {
  const copy = new Int32Array(new SharedArrayBuffer(4 * length));
  copy.set(array.subarray(0, length));
  return copy;
}

export class IntList {
  items: Int32Array = new Int32Array(64);
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) this.items = withRoom(this.items, this.length + 1);
    this.items[this.length++] = item;
  }
}

/** A map from two non-negative integers to an integer. */
export class PairTable {
  /** Open addressing, four words an entry: the first key plus one, the second key, the value, and padding. */
  private entries = new Int32Array(1024);
  private size = 0;

  get(first: number, second: number): number {
    const { entries } = this;
    const mask = entries.length - 4;
    for (let at = spread(first, second) & mask; entries[at] !== 0; at = (at + 4) & mask) {
      if (entries[at] === first + 1 && entries[at + 1] === second) return entries[at + 2];
    }
    return ABSENT;
  }

  /** The pair must be absent. */
  add(first: number, second: number, value: number): void {
    if (++this.size * 8 > this.entries.length) {
      const old = this.entries;
      this.entries = new Int32Array(old.length * 2);
      for (let at = 0; at < old.length; at += 4) if (old[at] !== 0) this.place(old[at] - 1, old[at + 1], old[at + 2]);
    }
    this.place(first, second, value);
  }

  set(first: number, second: number, value: number): void {
    const { entries } = this;
    const mask = entries.length - 4;
    let at = spread(first, second) & mask;
    while (entries[at] !== 0 && (entries[at] !== first + 1 || entries[at + 1] !== second)) at = (at + 4) & mask;
    if (entries[at] === 0) this.add(first, second, value);
    else entries[at + 2] = value;
  }

  private place(first: number, second: number, value: number): void {
    const { entries } = this;
    const mask = entries.length - 4;
    let at = spread(first, second) & mask;
    while (entries[at] !== 0) at = (at + 4) & mask;
    entries[at] = first + 1;
    entries[at + 1] = second;
    entries[at + 2] = value;
  }
}

function spread(first: number, second: number): number {
  const mixed = Math.imul(Math.imul(first, 0x9e3779b1) + second, 0x85ebca6b);
  return mixed ^ (mixed >>> 15);
}
