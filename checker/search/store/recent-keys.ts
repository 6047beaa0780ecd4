import { copyKey, sameKey } from './packing.js';

/** Most scenarios are small, so the table starts small. It stops growing at 32 MB or less. */
const FEWEST_ENTRIES = 512;
const MOST_WORDS = 1 << 23;
const GROWTH = 4;
/** Set in every tag, so that none is zero. */
const IN_USE = 1 << 31;

/** A bounded number of keys, each in the one place that its hash picks. It forgets, but it is never wrong. */
export class RecentKeys {
  private keys: Int32Array;
  private tags = new Int32Array(FEWEST_ENTRIES);
  private added = 0;

  constructor(readonly words: number) {
    this.keys = new Int32Array(FEWEST_ENTRIES * words);
  }

  has(source: Int32Array, start: number, hash: number): boolean {
    const at = hash & (this.tags.length - 1);
    return this.tags[at] === (hash | IN_USE) && sameKey(this.keys, at * this.words, source, start, this.words);
  }

  add(source: Int32Array, start: number, hash: number): void {
    const { length } = this.tags;
    if (++this.added * 2 > length && GROWTH * length * (this.words + 1) <= MOST_WORDS) this.grow();
    this.put(source, start, hash);
  }

  private put(source: Int32Array, start: number, hash: number): void {
    const at = hash & (this.tags.length - 1);
    this.tags[at] = hash | IN_USE;
    copyKey(source, start, this.keys, at * this.words, this.words);
  }

  private grow(): void {
    const { keys, tags, words } = this;
    this.tags = new Int32Array(GROWTH * tags.length);
    this.keys = new Int32Array(this.tags.length * words);
    for (let at = 0; at < tags.length; at++) if (tags[at] !== 0) this.put(keys, at * words, tags[at]);
  }
}
