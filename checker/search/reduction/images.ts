// Renames numbered states. A value's image depends only on where the few names that it mentions go, so images are
// remembered by that, and never by the whole renaming, of which seven nodes have 5,040.

import type { Names, Renaming } from '../../model/reducible.js';
import type { SlotValues } from '../cache/slot-values.js';
import { ABSENT, IntList, PairTable, withRoom } from '../tables.js';

/** A renaming in numbers: by name, the place in its set of the name that it becomes. */
export type Places = Int32Array;

// A fact, in `data`, is what is known of one value of one slot: its header, then an item for each name that it mentions.
const SLOT = 0;
const NUMBER = 1;
/** Where its images stand, by code, or 0 if they are too many for an array. */
const TABLE = 2;
export const END = 3;
export const FACT_HEADER = 4;
export const NAME = 0;
/** What the name's new place counts for in the code of a renaming. */
const WEIGHT = 1;
/** A hash of the part that the name plays. */
export const PART = 2;
export const ITEM_SIZE = 3;

// An image, in `data`.
const TARGET_PLUS_ONE = 0;
export const IMAGE_NUMBER = 1;
const IMAGE_SIZE = 2;

const LONGEST_TABLE = 64;
/** A code must fit an integer. Names beyond that keep their identity. */
const MOST_CODES = 2 ** 30;
const NONE: Int32Array = new Int32Array(0);

export class Images {
  /** All the names, set after set. */
  readonly names: string[];
  /** By name: the names of its set. */
  readonly sets: number[][] = [];
  readonly identity: Places;
  readonly data = new IntList();
  /** By slot and number: the fact, or 0. */
  private readonly facts: Int32Array[];
  private readonly sparse = new PairTable();

  constructor(
    private readonly slots: SlotValues,
    readonly model: Names,
  ) {
    this.names = [];
    let codes = 1;
    for (const declared of model.sets) {
      const kept = declared.filter((_, place) => codes * (place + 1) ** (place + 1) <= MOST_CODES);
      codes *= kept.length ** kept.length;
      const set = kept.map((name) => this.names.push(name) - 1);
      this.sets.push(...set.map(() => set));
    }
    this.identity = Int32Array.from(this.sets, (set, name) => name - set[0]);
    this.facts = slots.values.map(() => NONE);
    this.data.push(0);
  }

  renamingOf(places: Places, names: Iterable<number> = places.keys()): Renaming {
    const moved = [...names].filter((name) => places[name] !== this.identity[name]);
    return new Map(moved.map((name) => [this.names[name], this.names[this.sets[name][places[name]]]]));
  }

  factOf(slot: number, number: number): number {
    const known = this.facts[slot];
    return number < known.length && known[number] !== 0 ? known[number] : this.addFact(slot, number);
  }

  /** Where the image of a slot's value stands in `data`. */
  imageOf(slot: number, number: number, places: Places): number {
    const fact = this.factOf(slot, number);
    const data = this.data.items;
    let code = 0;
    for (let item = fact + FACT_HEADER, end = data[fact + END]; item < end; item += ITEM_SIZE)
      code += data[item + WEIGHT] * places[data[item + NAME]];
    const table = data[fact + TABLE];
    const image = table === 0 ? this.sparse.get(fact, code) : table + IMAGE_SIZE * code;
    return image === ABSENT || data[image + TARGET_PLUS_ONE] === 0 ? this.addImage(fact, code, places) : image;
  }

  targetOf(image: number): number {
    return this.data.items[image + TARGET_PLUS_ONE] - 1;
  }

  numberOf(image: number): number {
    return this.data.items[image + IMAGE_NUMBER];
  }

  /** The renaming must leave the blank state alone. */
  rename(state: Int32Array, places: Places, renamed: Int32Array = new Int32Array(state.length)): Int32Array {
    renamed.fill(0);
    for (let slot = 0; slot < state.length; slot++) {
      if (state[slot] === 0) continue;
      const image = this.imageOf(slot, state[slot], places);
      renamed[this.targetOf(image)] = this.numberOf(image);
    }
    return renamed;
  }

  private addFact(slot: number, number: number): number {
    const { data } = this;
    const fact = this.reserve(FACT_HEADER);
    let codes = 1;
    for (const [text, part] of this.model.partsPlayed(slot, this.slots.values[slot][number])) {
      const name = this.names.indexOf(text);
      if (name < 0) continue;
      for (const field of [name, codes, part]) data.push(field);
      codes *= this.sets[name].length;
    }
    const end = data.length;
    const table = codes <= LONGEST_TABLE ? this.reserve(IMAGE_SIZE * codes) : 0;
    data.items.set([slot, number, table, end], fact);
    return ((this.facts[slot] = withRoom(this.facts[slot], number + 1))[number] = fact);
  }

  private addImage(fact: number, code: number, places: Places): number {
    const { slots, model } = this;
    const data = this.data.items;
    const slot = data[fact + SLOT];
    const mentioned: number[] = [];
    for (let item = fact + FACT_HEADER; item < data[fact + END]; item += ITEM_SIZE) mentioned.push(data[item + NAME]);
    const renaming = this.renamingOf(places, mentioned);
    let [target, number] = [slot, data[fact + NUMBER]];
    if (renaming.size > 0) {
      target = model.target(slot, this.renamingOf(places)) as number;
      number = slots.numberOf(target, model.rename(slot, slots.values[slot][number], renaming));
    }
    const table = data[fact + TABLE];
    const image = table === 0 ? this.reserve(IMAGE_SIZE) : table + IMAGE_SIZE * code;
    if (table === 0) this.sparse.add(fact, code, image);
    this.data.items[image + TARGET_PLUS_ONE] = target + 1;
    this.data.items[image + IMAGE_NUMBER] = number;
    return image;
  }

  private reserve(length: number): number {
    const { data } = this;
    data.items = withRoom(data.items, (data.length += length));
    return data.length - length;
  }
}
