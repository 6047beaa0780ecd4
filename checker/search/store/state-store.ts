// A set of keys, numbered in the order of their arrival. A key costs its own words, and a word in a table that is,
// once it is large, between three eighths and three quarters full. The hash only picks the bucket: keys are compared in full.

import { LimitReached } from '../../model/errors.js';
import { copyKey, FEWEST_WORDS, hashKey, sameKey, widenKeys } from './packing.js';

const MOST_BUCKETS = 2 ** 30;
const MOST_WORDS = 2 ** 31 - 1;
/** Pages that are never touched cost nothing. So arrays are made far too long, and the table grows in place. */
const SPARE_FACTOR = 8;
/** Below this, a table's size hardly matters, so it is kept emptier and grows in larger steps. */
const SMALL_TABLE = 2 ** 23;
const REBUILD_BATCH = 64;
const RESERVED_AT_ONCE = 2 ** 18;

export class StateStore {
  /** The keys that this thread has added. */
  size = 0;
  words = FEWEST_WORDS;
  keys: Int32Array = new Int32Array(1024);
  /** Open addressing. An entry has a key's number plus one within `mask`, and the rest of its hash above. */
  table: Int32Array = new Int32Array(1024);
  mask = 1023;
  /** Keeps the loads that warm the cache from being optimised away. */
  warmed = 0;
  absent: Int32Array = new Int32Array(64);
  private reserved = RESERVED_AT_ONCE;

  private isCyclic = false;

  /** `reserve` is told beforehand of the bytes that will be touched, and may throw. */
  constructor(readonly reserve: (bytes: number) => void) {}

  /** About how many keys all threads have added. */
  get total(): number {
    return this.size;
  }

  /** Whether a stored state may have been finished on the strength of one that is still on a stack. */
  get hasMetCycle(): boolean {
    return this.isCyclic;
  }

  noteCycle(): void {
    this.isCyclic = true;
  }

  /** Makes room for `count` more keys of `words` words, until `release`. If false, ask again later. */
  acquire(words: number, count: number): boolean {
    const size = this.size + count;
    if (size * words > this.reserved) {
      this.reserve((size * words - this.reserved + 2 * RESERVED_AT_ONCE) * 4);
      this.reserved = size * words + 2 * RESERVED_AT_ONCE;
    }
    if (size * words > this.keys.length) {
      const used = this.keys.subarray(0, this.size * this.words);
      this.reserve(used.byteLength);
      this.keys = roomy(size * words, MOST_WORDS);
      this.keys.set(used);
    }
    this.reshape(this.size, words, size);
    return true;
  }

  release(): void {}

  /**
   * Looks up the keys from `from` to `to`, and lists in `absent` those that it lacks. Returns how many. It goes in three
   * passes, so that the loads of a pass do not depend on each other, and their cache misses overlap.
   */
  findAbsent(source: Int32Array, hashes: Int32Array, from: number, to: number): number {
    if (to - from > this.absent.length) this.absent = new Int32Array(2 * (to - from));
    const { table, keys, mask, words, absent: entries } = this;
    for (let item = from; item < to; item++) entries[item - from] = table[hashes[item] & mask];
    let warmed = 0;
    for (let item = from; item < to; item++) {
      const hash = hashes[item];
      let entry = entries[item - from];
      for (let at = hash & mask; entry !== 0 && ((entry ^ hash) & ~mask) !== 0;) entry = table[(at = (at + 1) & mask)];
      entries[item - from] = entry &= mask;
      if (entry !== 0) warmed ^= keys[(entry - 1) * words];
    }
    this.warmed = warmed;
    let count = 0;
    for (let item = from; item < to; item++) {
      const entry = entries[item - from];
      const isKnown =
        entry !== 0 &&
        (sameKey(keys, (entry - 1) * words, source, item * words, words) ||
          this.has(source, item * words, hashes[item]));
      if (!isKnown) entries[count++] = item;
    }
    return count;
  }

  has(source: Int32Array, start: number, hash: number): boolean {
    return this.probe(source, start, hash) < 0;
  }

  /** Adds the key unless it is there, and returns its number. */
  add(source: Int32Array, start: number, hash: number): number {
    const at = this.probe(source, start, hash);
    if (at < 0) return ~at;
    copyKey(source, start, this.keys, this.size * this.words, this.words);
    this.table[at] = (hash & ~this.mask) | ++this.size;
    return this.size - 1;
  }

  /** The free bucket where the key belongs, or the complement of its number. */
  protected probe(source: Int32Array, start: number, hash: number): number {
    const { table, keys, mask, words } = this;
    for (let at = hash & mask; ; at = (at + 1) & mask) {
      const entry = table[at];
      if (entry === 0) return at;
      if (((entry ^ hash) & ~mask) !== 0) continue;
      const number = (entry & mask) - 1;
      if (sameKey(keys, number * words, source, start, words)) return ~number;
    }
  }

  /** Widens the `present` keys to `words`, and grows the table for `size` keys. */
  protected reshape(present: number, words: number, size: number): void {
    if (words !== this.words) widenKeys(this.keys, present, this.words, words);
    this.words = words;
    let buckets = this.mask + 1;
    if (!isCrowded(size, buckets)) return;
    while (isCrowded(size, buckets)) buckets *= buckets < SMALL_TABLE / 2 ? 4 : 2;
    this.clearTable(buckets);
    this.mask = buckets - 1;
    const hashes = new Int32Array(REBUILD_BATCH);
    for (let first = 0; first < present; first += REBUILD_BATCH)
      this.place(hashes, first, Math.min(REBUILD_BATCH, present - first));
  }

  protected clearTable(buckets: number): void {
    if (buckets > this.table.length) {
      this.reserve(buckets * 4);
      this.table = roomy(buckets, MOST_BUCKETS);
    } else {
      this.reserve((buckets - this.mask) * 4);
      this.table.fill(0, 0, this.mask + 1);
    }
  }

  private place(hashes: Int32Array, first: number, count: number): void {
    const { table, keys, mask, words } = this;
    let warmed = 0;
    for (let item = 0; item < count; item++) hashes[item] = hashKey(keys, (first + item) * words, words);
    for (let item = 0; item < count; item++) warmed ^= table[hashes[item] & mask];
    for (let item = 0; item < count; item++) {
      let at = hashes[item] & mask;
      while (table[at] !== 0) at = (at + 1) & mask;
      table[at] = (hashes[item] & ~mask) | (first + item + 1);
    }
    this.warmed = warmed;
  }
}

export function isCrowded(size: number, buckets: number): boolean {
  return size > buckets * (buckets < SMALL_TABLE ? 0.4 : 0.75);
}

function roomy(length: number, most: number): Int32Array {
  if (length > most) throw new LimitReached('the state table reached its largest size');
  return new Int32Array(Math.min(most, length * SPARE_FACTOR));
}
