// Gives a slot's value the same number, and the same bits of a key, on every thread. Values are compared as text.

import { encode } from '../../../support/json-value.js';
import { hashText } from '../../model/values/hash.js';
import type { Packing } from './packing.js';
import { CONTROL, SharingFailed, type SharedMemory } from './shared-memory.js';
import type { Numbering, SlotValues } from '../cache/slot-values.js';
import { isCrowded } from './state-store.js';

/** The lock is held for microseconds. After this long, its holder has died. */
const LOCK_MILLISECONDS = 5000;
/** An entry in `texts` is its number and its length, two units each, and then its text. */
const HEADER = 4;

export class SharedNumbering implements Numbering {
  constructor(private readonly memory: SharedMemory) {}

  /** Enters what the first thread has numbered so far, before any other thread has the memory. */
  adopt(slots: SlotValues): void {
    slots.values.forEach((known, slot) => {
      known.forEach((value, number) => slots.isGiven(slot, number) && this.enter(textOf(slot, value), number));
      this.memory.counts[slot] = known.length;
    });
    this.publish(slots.packing);
  }

  numberOf(slot: number, value: unknown, packing: Packing): number {
    const { control, counts } = this.memory;
    const text = textOf(slot, value);
    while (Atomics.compareExchange(control, CONTROL.dictionaryLock, 0, 1) !== 0) {
      if (Atomics.wait(control, CONTROL.dictionaryLock, 1, LOCK_MILLISECONDS) === 'timed-out')
        throw new SharingFailed();
    }
    try {
      const number = this.enter(text, counts[slot]);
      if (number === counts[slot]) counts[slot]++;
      this.catchUp(packing);
      packing.admit(slot, number);
      this.publish(packing);
      return number;
    } finally {
      Atomics.store(control, CONTROL.dictionaryLock, 0);
      Atomics.notify(control, CONTROL.dictionaryLock);
    }
  }

  /** Adds the bits that other threads have given out. */
  catchUp(packing: Packing): void {
    const count = Atomics.load(this.memory.control, CONTROL.bitCount);
    while (packing.owners.length < count) packing.addBit(this.memory.bits[packing.owners.length]);
  }

  private publish({ owners }: Packing): void {
    const { control, bits } = this.memory;
    for (let bit = control[CONTROL.bitCount]; bit < owners.length; bit++) bits[bit] = owners[bit];
    Atomics.store(control, CONTROL.bitCount, owners.length);
  }

  /** The text's number, which is `fresh` if the text is new. */
  private enter(text: string, fresh: number): number {
    const { control, buckets, texts } = this.memory;
    const pairAt = (at: number): number => texts[at] | (texts[at + 1] << 16);
    const mask = buckets.length - 1;
    let bucket = hashText(text) & mask;
    for (; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const entry = buckets[bucket] - 1;
      if (pairAt(entry + 2) !== text.length) continue;
      let same = 0;
      while (same < text.length && texts[entry + HEADER + same] === text.charCodeAt(same)) same++;
      if (same === text.length) return pairAt(entry);
    }
    const entry = control[CONTROL.textLength];
    if (isCrowded(++control[CONTROL.entries], buckets.length) || entry + HEADER + text.length > texts.length)
      throw new SharingFailed();
    texts.set([fresh, fresh >>> 16, text.length, text.length >>> 16], entry);
    for (let at = 0; at < text.length; at++) texts[entry + HEADER + at] = text.charCodeAt(at);
    control[CONTROL.textLength] = entry + HEADER + text.length;
    buckets[bucket] = entry + 1;
    return fresh;
  }
}

function textOf(slot: number, value: unknown): string {
  return `${slot} ${JSON.stringify(encode(value))}`;
}
