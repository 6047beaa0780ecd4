// Tells helpers what the numbers in a protocol's keys stand for. Only the first thread numbers values and writes here.

import { deserialize, serialize } from 'node:v8';
import { LimitReached } from '../../model/errors.js';
import { partOf, thaw } from '../../model/values/entry.js';
import type { Numbering } from '../cache/slot-values.js';
import { fairnessKey, type StepCache } from '../cache/step-cache.js';

/** What the first thread has numbered since its last entry. */
interface Entry {
  /** As in `Packing.owners`. */
  bits: number[];
  values: [slot: number, number: number, value: unknown][];
  /** The keys of fairness labels. */
  labels: string[];
}

/** The log is the place of its end, and then each entry's length and bytes. Only the pages that get used cost anything. */
const MOST_BYTES = 2 ** 26;
const SHARE_OF_MEMORY = 1 / 16;
const LENGTH_BYTES = 4;

export class LogWriter {
  readonly memory: SharedArrayBuffer;
  private readonly bytes: Buffer;
  private readonly end: Int32Array;
  /** By slot: the first number that it has not written. The blanks are 0 on every thread. */
  private readonly numbers: number[];
  private values = 0;
  private bits = 0;
  private labels = 0;

  constructor(
    private readonly cache: StepCache,
    maxBytes: number,
  ) {
    this.memory = new SharedArrayBuffer(Math.min(MOST_BYTES, Math.floor(maxBytes * SHARE_OF_MEMORY)));
    this.bytes = Buffer.from(this.memory);
    this.end = new Int32Array(this.memory, 0, 1).fill(LENGTH_BYTES);
    this.numbers = cache.slots.values.map(() => 1);
  }

  /** False if the log is full. */
  update(): boolean {
    const { slots, fairness } = this.cache;
    if (slots.count === this.values && fairness.length === this.labels) return true;
    const entry: Entry = {
      bits: slots.packing.owners.slice(this.bits),
      values: [],
      labels: fairness.slice(this.labels).map(fairnessKey),
    };
    slots.values.forEach((known, slot) => {
      for (let number = this.numbers[slot]; number < known.length; number++)
        if (slots.isGiven(slot, number)) entry.values.push([slot, number, thaw(partOf(known[number]))]);
      this.numbers[slot] = known.length;
    });
    [this.values, this.bits, this.labels] = [slots.count, slots.packing.owners.length, fairness.length];
    const bytes = serialize(entry);
    const start = this.end[0] + LENGTH_BYTES;
    if (start + bytes.length > this.bytes.length) return false;
    this.bytes.writeInt32LE(bytes.length, this.end[0]);
    this.bytes.set(bytes, start);
    Atomics.store(this.end, 0, start + bytes.length);
    return true;
  }
}

const UNLOGGED = new LimitReached('only the first thread numbers values');

/** Gives a fresh cache the first thread's numbers and packing. From then on, a value that is not in the log throws. */
export class LogReader implements Numbering {
  private readonly bytes: Buffer;
  private readonly end: Int32Array;
  private position = LENGTH_BYTES;
  private awaited: number | undefined;
  /** The first thread's labels: by key, and by this thread's label. */
  private readonly labelsByKey = new Map<string, number>();
  private readonly labels: number[] = [];

  constructor(
    memory: SharedArrayBuffer,
    private readonly cache: StepCache,
  ) {
    this.bytes = Buffer.from(memory);
    this.end = new Int32Array(memory, 0, 1);
    if (cache.slots.packing.owners.length > 0) throw new Error('Only a fresh cache can take over a numbering');
    cache.slots.numbering = this;
  }

  numberOf(): number {
    if (this.awaited === undefined) throw UNLOGGED;
    return this.awaited;
  }

  labelOf(own: number): number {
    const label = this.labels[own] ?? this.labelsByKey.get(fairnessKey(this.cache.fairness[own]));
    if (label === undefined) throw UNLOGGED;
    return (this.labels[own] = label);
  }

  catchUp(): void {
    const { slots, system } = this.cache;
    for (const end = Atomics.load(this.end, 0); this.position !== end;) {
      const start = this.position + LENGTH_BYTES;
      const next = start + this.bytes.readInt32LE(this.position);
      const { bits, values, labels } = deserialize(Buffer.from(this.bytes.subarray(start, next))) as Entry;
      const canonical = values.map(([, , value]) => system.values.canonical(value));
      for (const slot of bits) slots.packing.addBit(slot);
      values.forEach(([slot, number], index) => {
        this.awaited = number;
        slots.numberOf(slot, canonical[index]);
      });
      this.awaited = undefined;
      for (const key of labels) this.labelsByKey.set(key, this.labelsByKey.size);
      this.position = next;
    }
  }
}
