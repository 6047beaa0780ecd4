// Hash-consed tuples of integers, which several threads may add to (compare the tree compression of Laarman, van de Pol
// and Weber, "Parallel Recursive State Compression for Free", 2011). A tuple's code is its place in one array, and
// tuples are compared in full. Only the first thread makes room, by moving to new memory, so it never waits for a lock.

import { LimitReached } from '../../model/errors.js';
import { mix } from '../../model/values/hash.js';
import { Exhausted } from '../limits.js';

/** Bare buffers, because a view of 4 GB or more loses its length on the way to another thread. */
export interface TupleMemory {
  /** Word 0 is the first unclaimed word. Each tuple is a mark, a header and its parts; its code points at the header. */
  words: ArrayBufferLike;
  /** Open addressing: pairs of a code and its hash. A hash of 0 has yet to be written. */
  table: ArrayBufferLike;
  /** How many pairs have been claimed. */
  count: ArrayBufferLike;
}

const KIND_BITS = 3;
const FIRST_WORDS = 256;
/** So that no sum of two places overflows. */
const MOST_WORDS = 2 ** 31 - 2 ** 28;
const LONGEST_TABLE = 2 ** 30;
/** A short array grows fourfold, because each move interrupts the helpers. */
const SHORT = 2 ** 21;
const LARGEST_CLAIM = 1024;
const CLAIMED_SHARE = 1 / 512;
/** The first thread makes room well before a helper runs out of it. */
const [OWNER_LOAD, HELPER_LOAD] = [0.7, 0.85];

export function headerOf(kind: number, length: number): number {
  return (length << KIND_BITS) | kind;
}

export function kindOf(header: number): number {
  return header & ((1 << KIND_BITS) - 1);
}

export function lengthOf(header: number): number {
  return header >> KIND_BITS;
}

export class Tuples {
  words: Int32Array;
  private table: Int32Array;
  private count: Int32Array;
  private mostTuples: number;
  private isShared = false;
  /** What this thread has claimed: the words from `free` up to `end`, and so many pairs of the table. */
  private free = 0;
  private end = 0;
  private pairsLeft = 0;

  private constructor(
    /** Another object after each move. What is added to the old memory from then on is lost. */
    public memory: TupleMemory,
    /** Only the first thread has it. */
    private readonly reserve?: (bytes: number) => void,
  ) {
    this.words = new Int32Array(memory.words);
    this.table = new Int32Array(memory.table);
    this.count = new Int32Array(memory.count);
    this.mostTuples = Math.floor((this.table.length / 2) * (reserve ? OWNER_LOAD : HELPER_LOAD));
  }

  /** What the tuples and their table take. */
  get bytes(): number {
    return 4 * (this.words[0] + this.table.length);
  }

  static create(reserve: (bytes: number) => void): Tuples {
    const [words, table, count] = [FIRST_WORDS, FIRST_WORDS / 4, 1].map((length) => new ArrayBuffer(4 * length));
    const tuples = new Tuples({ words, table, count }, reserve);
    tuples.words[0] = 1;
    return tuples;
  }

  /** For a helper. Its `add` throws when the memory is full. */
  static join(memory: TupleMemory): Tuples {
    return new Tuples(memory);
  }

  /** Moves to memory that can be sent to other threads, unless it is there already. */
  share(): TupleMemory {
    if (!this.isShared) {
      this.isShared = true;
      this.move(this.table.length, this.words.length, true);
    }
    return this.memory;
  }

  /** The code of the tuple whose header is at `start`. */
  add(source: Int32Array, start: number): number {
    const size = 1 + lengthOf(source[start]);
    const hash = hashOf(source, start, size);
    const { table } = this;
    const mask = table.length - 2;
    let fresh = 0;
    for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
      if (table[at] === 0) {
        fresh ||= this.write(source, start, size);
        if (fresh === 0) {
          this.makeRoom(size);
          return this.add(source, start);
        }
        if (Atomics.compareExchange(table, at, 0, fresh) === 0) {
          table[at + 1] = hash;
          return fresh;
        }
      }
      const known = table[at + 1];
      if (known !== hash && known !== 0) continue;
      // An atomic read, so that the tuple which another thread wrote before it is seen whole.
      const code = Atomics.load(table, at);
      if (this.holds(code, source, start, size)) return code;
    }
  }

  private holds(code: number, source: Int32Array, start: number, size: number): boolean {
    const { words } = this;
    for (let index = 0; index < size; index++) if (words[code + index] !== source[start + index]) return false;
    return true;
  }

  /** 0 if there is no room. */
  private write(source: Int32Array, start: number, size: number): number {
    if ((this.pairsLeft === 0 || this.free + size >= this.end) && !this.claim(size)) return 0;
    const { words } = this;
    const code = this.free + 1;
    for (let index = 0; index < size; index++) words[code + index] = source[start + index];
    this.free = code + size;
    this.pairsLeft--;
    return code;
  }

  /** Room is claimed for many tuples at once, so that threads seldom write to the same cache line. */
  private claim(size: number): boolean {
    const { words, count, mostTuples } = this;
    if (this.pairsLeft === 0) {
      const pairs = Math.min(LARGEST_CLAIM, Math.ceil(mostTuples * CLAIMED_SHARE));
      if (count[0] + pairs > mostTuples || Atomics.add(count, 0, pairs) + pairs > mostTuples) return false;
      this.pairsLeft = pairs;
    }
    if (this.free + size < this.end) return true;
    const length = size + Math.min(LARGEST_CLAIM, Math.ceil(words.length * CLAIMED_SHARE));
    if (words[0] + length > words.length) return false;
    const start = Atomics.add(words, 0, length);
    if (start + length > words.length) return false;
    [this.free, this.end] = [start, start + length];
    return true;
  }

  private makeRoom(size: number): void {
    if (!this.reserve) throw new LimitReached('the shared memory is full');
    const { words, table } = this;
    const needed = words[0] + size + LARGEST_CLAIM;
    const tableLength = this.pairsLeft === 0 ? longer(table.length) : table.length;
    // An array that is half full grows along with the table, which saves a move.
    const wordCount = 2 * needed > words.length ? Math.min(longer(Math.max(needed, words.length)), MOST_WORDS) : 0;
    if (needed >= MOST_WORDS || tableLength > LONGEST_TABLE) throw new LimitReached('a table reached its largest size');
    this.move(tableLength, wordCount, wordCount > words.length);
  }

  /** The table is copied first, so that each tuple in it is whole when the words are copied. */
  private move(tableLength: number, wordCount: number, movesWords: boolean): void {
    this.reserve?.(4 * (tableLength + (movesWords ? this.words[0] : 0)));
    const [table, count] = [this.allocate(tableLength), this.allocate(1)];
    count[0] = this.rehashInto(table);
    if (movesWords) {
      const used = Math.min(Atomics.load(this.words, 0), this.words.length);
      const words = this.allocate(wordCount);
      words.set(this.words.subarray(0, used));
      words[0] = used;
      this.words = words;
    }
    [this.table, this.count, this.pairsLeft] = [table, count, 0];
    this.mostTuples = Math.floor((tableLength / 2) * OWNER_LOAD);
    this.memory = { words: this.words.buffer, table: table.buffer, count: count.buffer };
  }

  private rehashInto(table: Int32Array): number {
    const { table: old, words } = this;
    const mask = table.length - 2;
    let count = 0;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      const code = Atomics.load(old, from);
      const hash = old[from + 1] || hashOf(words, code, 1 + lengthOf(words[code]));
      let at = (hash << 1) & mask;
      while (table[at] !== 0) at = (at + 2) & mask;
      table[at] = code;
      table[at + 1] = hash;
      count++;
    }
    return count;
  }

  private allocate(length: number): Int32Array {
    try {
      return new Int32Array(this.isShared ? new SharedArrayBuffer(4 * length) : new ArrayBuffer(4 * length));
    } catch {
      throw new Exhausted('the machine ran out of memory');
    }
  }
}

function longer(length: number): number {
  return length * (length < SHORT ? 4 : 2);
}

function hashOf(source: Int32Array, start: number, size: number): number {
  let hash = 0;
  for (let at = start; at < start + size; at++) hash = mix((hash + 1) | 0, source[at]);
  return mix(hash, size);
}
