// Hash-consed tuples of integers, which several threads may add to (compare the tree compression of Laarman, van de Pol
// and Weber, "Parallel Recursive State Compression for Free", 2011). A tuple's code is its place in one array, and
// tuples are compared in full. Only the first thread makes room, by moving to new memory, so it never waits for a lock.

import { LimitReached } from '../../model/errors.js';
import { mix } from '../../model/values/hash.js';
import { Exhausted } from '../limits.js';

/** Bare buffers, because a view of 4 GB or more loses its length on the way to another thread. */
export interface TupleMemory {
  /** Word 0 is the first unused word. Each tuple is a mark, a header and its parts; its code points at the header. */
  words: ArrayBufferLike;
  /** Open addressing: pairs of a code and its hash. A hash of 0 has yet to be written. */
  table: ArrayBufferLike;
  /** How many pairs are in use, or a few more. */
  count: ArrayBufferLike;
}

const KIND_BITS = 3;
const FIRST_WORDS = 256;
/** So that no sum of two places overflows. */
const MOST_WORDS = 2 ** 31 - 2 ** 28;
const LONGEST_TABLE = 2 ** 30;
/** A short array grows fourfold, because each move interrupts the helpers. */
const SHORT = 2 ** 21;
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
    const { table, words } = this;
    const mask = table.length - 2;
    let fresh = 0;
    for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
      if (table[at] === 0) {
        fresh ||= this.write(source, start, size);
        if (fresh === 0) return this.addAfterMoving(source, start, size);
        if (Atomics.compareExchange(table, at, 0, fresh) === 0) {
          table[at + 1] = hash;
          return fresh;
        }
      }
      const known = table[at + 1];
      if (known !== hash && known !== 0) continue;
      // An atomic read, so that the tuple which another thread wrote before it is seen whole.
      const code = Atomics.load(table, at);
      let same = 0;
      while (same < size && words[code + same] === source[start + same]) same++;
      if (same === size) return code;
    }
  }

  /** 0 if there is no room. */
  private write(source: Int32Array, start: number, size: number): number {
    const { words, count } = this;
    if (count[0] >= this.mostTuples || words[0] + size >= words.length) return 0;
    const code = Atomics.add(words, 0, size + 1) + 1;
    if (code + size > words.length || Atomics.add(count, 0, 1) >= this.mostTuples) return 0;
    for (let index = 0; index < size; index++) words[code + index] = source[start + index];
    return code;
  }

  private addAfterMoving(source: Int32Array, start: number, size: number): number {
    if (!this.reserve) throw new LimitReached('the shared memory is full');
    const { words, table } = this;
    const needed = words[0] + size + 1;
    const tableLength = this.count[0] >= this.mostTuples ? longer(table.length) : table.length;
    // An array that is half full grows along with the table, which saves a move.
    const wordCount = 2 * needed > words.length ? Math.min(longer(Math.max(needed, words.length)), MOST_WORDS) : 0;
    if (needed >= MOST_WORDS || tableLength > LONGEST_TABLE) throw new LimitReached('a table reached its largest size');
    this.move(tableLength, wordCount, wordCount > words.length);
    return this.add(source, start);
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
    [this.table, this.count] = [table, count];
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
