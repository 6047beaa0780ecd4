// Symmetry reduction (Ip and Dill). States that differ by a renaming share one key: that of the least of them. (Any
// of them would be sound, so among very many a local minimum will do.) The search itself goes on from the real state, so
// a run keeps its real names.
//
// The model only declares its symmetry, so it is audited. Whenever a state has a step that is new, its images must have
// the images of its successors. And the properties must hold in every image of every state.

import type { Renaming, Renamings } from '../../model/system.js';
import { hashOf } from '../../model/values/entry.js';
import { Enabled } from '../enabled.js';
import type { StateChecks } from '../state-checks.js';
import { EDIT_COUNT, STEP_COUNT, STEP_FLAGS, STEP_HEADER, type StepCache } from '../cache/step-cache.js';
import { withRoom } from '../tables.js';

const NONE = new Int32Array(0);
/** With more renamings than this, a state is sorted by swaps, and not compared with every image. */
const MOST_COMPARED = 12;

/** A renaming of numbered states. */
class Image {
  /** By slot of the image: the slot that it comes from, and what each number there becomes, plus one. */
  private readonly sources: Int32Array;
  private readonly numbers: Int32Array[];
  private varying = NONE;
  private version = -1;

  constructor(
    private readonly cache: StepCache,
    readonly renaming: Renaming,
  ) {
    this.sources = new Int32Array(renaming.targets.length);
    renaming.targets.forEach((target, slot) => (this.sources[target] = slot));
    this.numbers = renaming.targets.map(() => NONE);
  }

  at(slot: number, state: Int32Array): number {
    const number = state[this.sources[slot]];
    const known = this.numbers[slot];
    return number < known.length && known[number] !== 0 ? known[number] - 1 : this.learn(slot, number);
  }

  /** The slots that are not blank in every state and image so far. */
  get slots(): Int32Array {
    const { values, varyingCount } = this.cache.slots;
    if (this.version !== varyingCount) {
      this.version = varyingCount;
      const blank = new Int32Array(this.sources.length);
      const varies = (slot: number): boolean => values[slot].length > 1 || values[this.sources[slot]].length > 1;
      this.varying = Int32Array.from(blank.keys()).filter((slot) => this.at(slot, blank) !== 0 || varies(slot));
    }
    return this.varying;
  }

  of(state: Int32Array, image: Int32Array = new Int32Array(state.length)): Int32Array {
    const { slots } = this;
    image.fill(0);
    for (let at = 0; at < slots.length; at++) image[slots[at]] = this.at(slots[at], state);
    return image;
  }

  /** Whether the image of `state` is less than `other`. A value's hash ranks it alike in every slot and thread. */
  precedes(state: Int32Array, other: Int32Array): boolean {
    const { slots } = this;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      const number = this.at(slot, state);
      if (number === other[slot]) continue;
      const values = this.cache.slots.values[slot];
      return (hashOf(values[number]) - hashOf(values[other[slot]]) || number - other[slot]) < 0;
    }
    return false;
  }

  private learn(slot: number, number: number): number {
    const { slots } = this.cache;
    const renamed = slots.numberOf(slot, this.renaming.rename(slot, slots.values[this.sources[slot]][number]));
    (this.numbers[slot] = withRoom(this.numbers[slot], number + 1))[number] = renamed + 1;
    return renamed;
  }
}

/** What outlasts a scenario. */
export class Symmetries {
  private readonly images: Image[];
  private readonly audited = new Map<string, Set<number>>();

  constructor(
    private readonly cache: StepCache,
    renamings: Renamings,
  ) {
    this.images = renamings().map((renaming) => new Image(cache, renaming));
  }

  /** The renamings that leave a scenario's first state alone, if there are any. */
  from(initial: Int32Array): Symmetry | undefined {
    const images = this.images.filter((image) => initial.every((number, slot) => image.at(slot, initial) === number));
    if (images.length === 0) return undefined;
    const group = images.map((image) => this.images.indexOf(image)).join();
    if (!this.audited.has(group)) this.audited.set(group, new Set());
    return new Symmetry(this.cache, images, this.audited.get(group) as Set<number>);
  }
}

export class Symmetry {
  private readonly generators: Image[];
  private readonly other: Enabled;
  private readonly least: Int32Array;
  private readonly after: Int32Array;
  private readonly spare: Int32Array;

  constructor(
    private readonly cache: StepCache,
    private readonly images: Image[],
    /** Leaves of the cache. */
    private readonly audited: Set<number>,
  ) {
    const swaps = images.filter(({ renaming }) => renaming.isSwap);
    this.generators = swaps.length > 0 ? swaps : images;
    this.other = new Enabled(cache);
    this.least = this.other.state.slice();
    this.after = this.other.state.slice();
    this.spare = this.other.state.slice();
  }

  /** Valid until the next call. */
  representative(state: Int32Array): Int32Array {
    const { least, images, generators, spare } = this;
    least.set(state);
    if (images.length <= MOST_COMPARED) {
      for (const image of images) if (image.precedes(state, least)) image.of(state, least);
      return least;
    }
    for (let at = 0, idle = 0; idle < generators.length; at = (at + 1) % generators.length, idle++) {
      if (!generators[at].precedes(least, least)) continue;
      least.set(generators[at].of(least, spare));
      idle = -1;
    }
    return least;
  }

  representativeAfter(step: number, state: Int32Array): Int32Array {
    return this.representative(this.successor(step, state));
  }

  /** What tells this state from one of its images, if anything does. The state itself breaks no property. */
  audit(enabled: Enabled, checks: StateChecks): string | undefined {
    const { other, audited } = this;
    const { state, mayEnd } = enabled;
    const leaves = enabled.leaves.subarray(0, enabled.count);
    const isNew = leaves.some((leaf) => !audited.has(leaf));
    if (!isNew && !mayEnd && !checks.judgesEveryState) return undefined;
    let readsAlike = isNew;
    for (const image of this.images) {
      image.of(state, other.state);
      if (isNew) {
        other.collect();
        if (this.successors(enabled, image) !== this.successors(other)) return 'the steps';
        readsAlike &&= this.reads(enabled, image) === this.reads(other);
      }
      const property = checks.visit(other.state) ?? (mayEnd ? checks.visitEnd(other.state) : undefined);
      if (property !== undefined) return `the property "${property}"`;
      if (mayEnd && checks.endsShortOfGoal(other.state)) return 'a liveness property';
    }
    // An image that reads something else may have other steps in another state with the same leaves.
    if (readsAlike) for (const leaf of leaves) audited.add(leaf);
    return undefined;
  }

  private reads({ groups, count, state }: Enabled, image?: Image): string {
    const byGroup = Array.from(groups.subarray(0, count), (group) => {
      const slots = this.cache.trees.slotsRead(group, state).map((slot) => image?.renaming.targets[slot] ?? slot);
      return [...new Set(slots)].sort().join();
    });
    return byGroup.sort().join('\n');
  }

  private successor(step: number, state: Int32Array): Int32Array {
    const { after, cache } = this;
    const code = cache.code.items;
    after.set(state);
    for (let at = step + STEP_HEADER, left = code[step + EDIT_COUNT]; left > 0; left--, at += 2)
      after[code[at]] = cache.slots.edited(code[at + 1], state[code[at]]);
    return after;
  }

  private successors({ leaves, count, state }: Enabled, image?: Image): string {
    const code = this.cache.code.items;
    const found = new Set<string>();
    for (const leaf of leaves.subarray(0, count)) {
      for (let step = leaf + this.cache.firstStep, left = code[leaf + STEP_COUNT]; left > 0; left--) {
        const after = this.successor(step, state);
        found.add(`${code[step + STEP_FLAGS]} ${(image?.of(after) ?? after).join()}`);
        step += STEP_HEADER + 2 * code[step + EDIT_COUNT];
      }
    }
    return [...found].sort().join('\n');
  }
}
