// Packs a state into a key of as few bits as its slots' values need. A slot that outgrows its bits gets the next free
// one, wherever that lies. Older keys have a 0 there, so they stay valid, and nothing is ever packed again.

/** A slot's lowest bits are flipped by one row of a table, and the others one at a time. */
const ROW_BITS = 6;
export const ROWS = 1 << ROW_BITS;

export const FEWEST_WORDS = 2;

export class Packing {
  /** The length of a key. */
  words = FEWEST_WORDS;
  /** By bit of the key: its slot, and its value in that slot's number. */
  readonly owners: number[] = [];
  private readonly weights: number[] = [];
  /** By slot: its bits in the key, lowest first. */
  private readonly places: number[][];
  /** By slot and difference of numbers: the bits to flip. */
  rows: Int32Array;

  constructor(slotCount: number) {
    this.places = Array.from({ length: slotCount }, () => []);
    this.rows = new Int32Array(slotCount * ROWS * FEWEST_WORDS);
  }

  /** Makes room for this number in the slot. */
  admit(slot: number, number: number): void {
    while (number >>> this.places[slot].length !== 0) this.addBit(slot);
  }

  addBit(slot: number): void {
    this.weights.push(1 << this.places[slot].length);
    this.places[slot].push(this.owners.push(slot) - 1);
    if (this.owners.length <= this.words * 32) return this.fillRows(slot);
    this.rows = new Int32Array(this.places.length * ROWS * ++this.words);
    this.places.forEach((_, each) => this.fillRows(each));
  }

  /** Changes a slot in the key at `start`. `difference` is the exclusive or of its old and new numbers. */
  flip(keys: Int32Array, start: number, slot: number, difference: number): void {
    const { words, rows } = this;
    const row = ((slot << ROW_BITS) + (difference & (ROWS - 1))) * words;
    for (let word = 0; word < words; word++) keys[start + word] ^= rows[row + word];
    if (difference >= ROWS) this.flipBits(keys, start, slot, difference & -ROWS);
  }

  pack(state: Int32Array, keys: Int32Array, start: number): void {
    for (let word = 0; word < this.words; word++) keys[start + word] = 0;
    for (let slot = 0; slot < state.length; slot++) if (state[slot] !== 0) this.flip(keys, start, slot, state[slot]);
  }

  /** `words` is the length that the key had when it was made. */
  unpack(keys: Int32Array, start: number, words: number, state: Int32Array): void {
    state.fill(0);
    for (let word = 0; word < words; word++) {
      for (let bits = keys[start + word]; bits !== 0; bits &= bits - 1) {
        const bit = word * 32 + lowestBit(bits);
        state[this.owners[bit]] |= this.weights[bit];
      }
    }
  }

  private flipBits(keys: Int32Array, start: number, slot: number, difference: number): void {
    const places = this.places[slot];
    for (let bits = difference; bits !== 0; bits &= bits - 1) {
      const bit = places[lowestBit(bits)];
      keys[start + (bit >> 5)] ^= 1 << (bit & 31);
    }
  }

  private fillRows(slot: number): void {
    const { words, rows } = this;
    const count = 1 << Math.min(ROW_BITS, this.places[slot].length);
    rows.fill(0, slot * ROWS * words, (slot * ROWS + count) * words);
    for (let row = 1; row < count; row++) this.flipBits(rows, (slot * ROWS + row) * words, slot, row);
  }
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Pads the first `count` keys with zeros, in place, from `narrow` words each to `wide`. */
export function widenKeys(keys: Int32Array, count: number, narrow: number, wide: number): void {
  for (let index = count - 1; index >= 0; index--) {
    for (let word = wide - 1; word >= 0; word--)
      keys[index * wide + word] = word < narrow ? keys[index * narrow + word] : 0;
  }
}

export function sameKey(one: Int32Array, start: number, other: Int32Array, otherStart: number, words: number): boolean {
  if (one[start] !== other[otherStart] || one[start + 1] !== other[otherStart + 1]) return false;
  for (let word = FEWEST_WORDS; word < words; word++) if (one[start + word] !== other[otherStart + word]) return false;
  return true;
}

export function copyKey(from: Int32Array, start: number, to: Int32Array, toStart: number, words: number): void {
  for (let word = 0; word < words; word++) to[toStart + word] = from[start + word];
}

/** It starts from the last word and from 0, so padding a key leaves its hash alone. */
export function hashKey(keys: Int32Array, start: number, words: number): number {
  let hash = 0;
  for (let at = start + words - 1; at >= start + FEWEST_WORDS; at--) hash = stir(hash ^ keys[at]);
  hash = Math.imul(stir(stir(hash ^ keys[start + 1]) ^ keys[start]), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

function stir(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

export const FINGERPRINT_WORDS = 2;

/** Writes a 64-bit hash of a key. Each word goes through a Feistel network, and padding again changes nothing. */
export function fingerprint(keys: Int32Array, start: number, words: number, to: Int32Array, toStart: number): void {
  let left = 0;
  let right = 0;
  for (let at = start + words - 1; at >= start; at--) {
    left ^= keys[at];
    for (let round = 0; round < 2; round++) {
      right = (right + scramble(left)) | 0;
      left ^= scramble(right);
    }
  }
  to[toStart] = left;
  to[toStart + 1] = right;
}

/** MurmurHash3's finaliser. */
function scramble(word: number): number {
  let bits = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
