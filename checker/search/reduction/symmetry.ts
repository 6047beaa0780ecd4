// Symmetry reduction (Ip and Dill). States that differ by a renaming share one key. To find it, the names are sorted by
// a hash of the parts that they play in the state. Names that tie keep their order, so two such states may still have
// two keys, which costs time and hides nothing. The search goes on from the real state, so a run keeps its real names.

import type { Names } from '../../model/reducible.js';
import type { StepCache } from '../cache/step-cache.js';
import type { StateChecks } from '../state-checks.js';
import { copyKey } from '../store/packing.js';
import { withRoom } from '../tables.js';
import type { Trail } from '../trail.js';
import { END, FACT_HEADER, Images, ITEM_SIZE, NAME, PART, type Places } from './images.js';
import { groupTargets, Renamings } from './renamings.js';
import { SymmetryAudit } from './symmetry-audit.js';

/** What outlasts a scenario. */
export class Symmetries {
  /** Two names that the model declares interchangeable, and has laid out differently. */
  unlike: string[] | undefined;
  private readonly images: Images;
  /** The declared sets, split where the layout tells names apart. */
  private readonly classes: number[][];
  private readonly byClasses = new Map<string, Symmetry>();

  constructor(
    private readonly cache: StepCache,
    private readonly checks: StateChecks,
    names: Names,
  ) {
    const images = (this.images = new Images(cache.slots, names));
    const blank = new Int32Array(cache.system.slots.length);
    this.classes = this.split([...new Set(images.sets)], (swap) => {
      const renaming = images.renamingOf(swap);
      const isAlike =
        blank.every((_, slot) => names.target(slot, renaming) !== undefined) &&
        !groupTargets(cache.system, names, renaming).includes(-1) &&
        this.leavesAlone(swap, blank);
      if (!isAlike) this.unlike ??= [...renaming.keys()];
      return isAlike;
    });
  }

  /** The symmetry of a scenario, if renaming some names leaves its first state alone. */
  from(initial: Int32Array): Symmetry | undefined {
    const classes = this.split(this.classes, (swap) => this.leavesAlone(swap, initial));
    if (classes.length === 0) return undefined;
    const key = classes.join(' ');
    let symmetry = this.byClasses.get(key);
    if (!symmetry) this.byClasses.set(key, (symmetry = new Symmetry(this.cache, this.checks, this.images, classes)));
    return symmetry;
  }

  private leavesAlone(swap: Places, state: Int32Array): boolean {
    const { images } = this;
    return state.every((number, slot) => {
      const image = images.imageOf(slot, number, swap);
      return state[images.targetOf(image)] === images.numberOf(image);
    });
  }

  /** If a can be swapped with b and with c, so can b with c. So one member can stand for its class. */
  private split(sets: number[][], maySwap: (swap: Places) => boolean): number[][] {
    return sets.flatMap((set) => {
      const classes: number[][] = [];
      for (const name of set) {
        const home = classes.find(([first]) => maySwap(Renamings.rotation(this.images, [first, name])));
        if (home) home.push(name);
        else classes.push([name]);
      }
      return classes.filter(({ length }) => length > 1);
    });
  }
}

export class Symmetry {
  readonly audit: SymmetryAudit;
  readonly renamings: Renamings;
  /** By depth of the trail and by name: the sum of the name's parts. The last row is that of a successor. */
  private sums: Int32Array = new Int32Array(0);
  /** How the top frame's state is renamed for its key, and how a successor is. */
  private readonly parentPlaces: Places;
  private readonly places: Places;
  /** The classes, each as its length and then its names. */
  private readonly members: Int32Array;

  constructor(
    private readonly cache: StepCache,
    checks: StateChecks,
    readonly images: Images,
    classes: number[][],
  ) {
    this.renamings = new Renamings(cache.system, images, classes);
    this.audit = new SymmetryAudit(cache, checks, images, this.renamings);
    this.parentPlaces = images.identity.slice();
    this.places = images.identity.slice();
    this.members = Int32Array.from(classes.flatMap((names) => [names.length, ...names]));
  }

  /** The key of any state. */
  keyOf(state: Int32Array): Int32Array {
    const { packing } = this.cache.slots;
    const sums = new Int32Array(this.places.length);
    for (let slot = 0; slot < state.length; slot++) if (state[slot] !== 0) this.weigh(slot, state[slot], 1, sums, 0);
    this.sort(sums, 0, this.places);
    // A new image may make the keys longer.
    for (;;) {
      const key = new Int32Array(packing.words);
      this.pack(state, key, 0, key.length);
      if (key.length === packing.words) return key;
    }
  }

  /** Must be called on each frame, before its successors are keyed. */
  prepare(trail: Trail): void {
    const { depth, state } = trail;
    const row = depth * this.places.length;
    const sums = (this.sums = withRoom(this.sums, row + 2 * this.places.length));
    if (depth > 1) this.weighEdits(trail, trail.mark, row);
    else {
      sums.fill(0, 0, 2 * row);
      for (let slot = 0; slot < state.length; slot++)
        if (state[slot] !== 0) this.weigh(slot, state[slot], 1, sums, row);
    }
    this.sort(sums, row, this.parentPlaces);
  }

  /** Gives an entry the key of the trail's state, which differs from the top frame's by the edits since `mark`. */
  writeKey(trail: Trail, mark: number, entry: number): void {
    const { places, parentPlaces } = this;
    const { state, undo, undoLength, keys, words } = trail;
    const row = (trail.depth + 1) * places.length;
    const start = entry * words;
    this.weighEdits(trail, mark, row);
    this.sort(this.sums, row, places);
    for (let name = 0; name < places.length; name++)
      if (places[name] !== parentPlaces[name]) return this.pack(state, keys, start, words);
    copyKey(keys, (trail.base - 1) * words, keys, start, words);
    for (let at = mark; at < undoLength; at += 2) {
      const slot = undo[at];
      if (undo[at + 1] !== 0) this.flip(slot, undo[at + 1], keys, start);
      if (state[slot] !== 0) this.flip(slot, state[slot], keys, start);
    }
  }

  /** Fills a row of sums from the one before. */
  private weighEdits({ state, undo, undoLength }: Trail, mark: number, row: number): void {
    const { sums } = this;
    const names = this.places.length;
    for (let at = row; at < row + names; at++) sums[at] = sums[at - names];
    for (let at = mark; at < undoLength; at += 2) {
      const slot = undo[at];
      if (undo[at + 1] !== 0) this.weigh(slot, undo[at + 1], -1, sums, row);
      if (state[slot] !== 0) this.weigh(slot, state[slot], 1, sums, row);
    }
  }

  private weigh(slot: number, number: number, sign: number, sums: Int32Array, row: number): void {
    const fact = this.images.factOf(slot, number);
    const data = this.images.data.items;
    for (let item = fact + FACT_HEADER, end = data[fact + END]; item < end; item += ITEM_SIZE)
      sums[row + data[item + NAME]] += Math.imul(sign, data[item + PART]);
  }

  private sort(sums: Int32Array, row: number, places: Places): void {
    const { members } = this;
    const { identity } = this.images;
    for (let first = 1, end; first < members.length; first = end + 1) {
      end = first + members[first - 1];
      for (let at = first; at < end; at++) {
        const sum = sums[row + members[at]];
        let rank = first;
        for (let other = first; other < at; other++) if (sums[row + members[other]] <= sum) rank++;
        for (let other = at + 1; other < end; other++) if (sums[row + members[other]] < sum) rank++;
        places[members[at]] = identity[members[rank]];
      }
    }
  }

  private pack(state: Int32Array, keys: Int32Array, start: number, words: number): void {
    const { varying } = this.cache.slots;
    for (let word = 0; word < words; word++) keys[start + word] = 0;
    for (let at = 0; at < varying.length; at++) {
      const slot = varying[at];
      if (state[slot] !== 0) this.flip(slot, state[slot], keys, start);
    }
  }

  private flip(slot: number, number: number, keys: Int32Array, start: number): void {
    const { images } = this;
    const image = images.imageOf(slot, number, this.places);
    this.cache.slots.packing.flip(keys, start, images.targetOf(image), images.numberOf(image));
  }
}
