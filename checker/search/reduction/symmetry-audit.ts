// A model only declares its symmetry, so the search audits it. Whenever a leaf of the cache is new, all its images are
// computed too, and each must have the renamed steps. And the properties must hold in the images of every state.

import { LimitReached, ModelError } from '../../model/errors.js';
import { hashOf } from '../../model/values/entry.js';
import { hashText, mix } from '../../model/values/hash.js';
import { Recorder } from '../cache/decision-tree.js';
import { EDIT_COUNT, IMAGINED, STEP_COUNT, STEP_FLAGS, STEP_HEADER, type StepCache } from '../cache/step-cache.js';
import type { Enabled } from '../enabled.js';
import type { StateChecks } from '../state-checks.js';
import { FEWEST_WORDS, hashKey } from '../store/packing.js';
import { RecentKeys } from '../store/recent-keys.js';
import { ABSENT, PairTable } from '../tables.js';
import type { Images } from './images.js';
import type { Generator, Renamings } from './renamings.js';

/** What tells a state from one of its images. */
export type Culprit = { step: string } | { property: string };

/** A group this small is always tried in full. */
const FEW_RENAMINGS = 24;
/** A larger one is while there is credit, counted in images. After that only swaps of two names are tried. */
const STARTING_CREDIT = 100_000;
const CREDIT_PER_STATE = 0.25;
const MOST_LISTED = 5040;

/** Its images have its steps, but read other things, so this says nothing of another state that has it. */
const ALIKE_SO_FAR = 1;
const ALIKE = 2;

export class SymmetryAudit {
  /** By leaf. */
  private readonly verdicts = new PairTable();
  /** By generator plus one, and by update: the hash of its image. */
  private readonly updateHashes = new PairTable();
  private readonly image: Int32Array;
  private credit = STARTING_CREDIT;
  /** The slots that the invariants may read in some image, their numbers in this state, and the numbers that have passed. */
  private judged: Int32Array = new Int32Array(0);
  private numbers = new Int32Array(FEWEST_WORDS);
  private passed = new RecentKeys(FEWEST_WORDS);
  private readCount = 0;

  constructor(
    private readonly cache: StepCache,
    private readonly checks: StateChecks,
    private readonly images: Images,
    private readonly renamings: Renamings,
  ) {
    this.image = new Int32Array(cache.system.slots.length);
  }

  /** The state itself breaks no property. */
  of({ state, groups, leaves, count, mayEnd }: Enabled): Culprit | undefined {
    this.credit += CREDIT_PER_STATE;
    const property = this.brokenInvariant(state) ?? (mayEnd ? this.brokenAtEnd(state) : undefined);
    if (property !== undefined) return { property };
    for (let at = 0; at < count; at++) {
      if (this.verdicts.get(leaves[at], 0) === ALIKE) continue;
      const step = this.oddStep(groups[at], leaves[at], state);
      if (step !== undefined) return { step };
    }
    return undefined;
  }

  private brokenInvariant(state: Int32Array): string | undefined {
    const { checks } = this;
    if (checks.slotsRead.size !== this.readCount) this.closeReads();
    const { judged, numbers, passed } = this;
    if (judged.length === 0) return undefined;
    for (let at = 0; at < judged.length; at++) numbers[at] = state[judged[at]];
    const hash = hashKey(numbers, 0, numbers.length);
    if (passed.has(numbers, 0, hash)) return undefined;
    passed.add(numbers, 0, hash);
    return this.firstInImages(state, (image) => checks.broken(image));
  }

  private closeReads(): void {
    const slots = new Set(this.checks.slotsRead);
    this.readCount = slots.size;
    for (const slot of slots) for (const generator of this.renamings.generators) slots.add(generator.slots[slot]);
    this.judged = Int32Array.from(slots);
    this.numbers = new Int32Array(Math.max(FEWEST_WORDS, slots.size));
    this.passed = new RecentKeys(this.numbers.length);
  }

  private brokenAtEnd(state: Int32Array): string | undefined {
    const { checks } = this;
    return this.firstInImages(state, (image) => checks.visitEnd(image) ?? checks.goalShortAtEnd(image));
  }

  private firstInImages(state: Int32Array, broken: (image: Int32Array) => string | undefined): string | undefined {
    const { count, swaps } = this.renamings;
    const isInFull = count <= FEW_RENAMINGS || (count <= MOST_LISTED && this.credit > 0);
    if (isInFull) this.credit -= count;
    for (const places of isInFull ? this.renamings.all : swaps) {
      const image = this.images.rename(state, places, this.image);
      const property = sameState(image, state) ? undefined : unlessItThrows(() => broken(image), '');
      if (property !== undefined) return property;
    }
    return undefined;
  }

  /** Walks through the leaf's images, and names a step that one of them lacks. */
  private oddStep(firstGroup: number, firstLeaf: number, firstState: Int32Array): string | undefined {
    const { cache, verdicts } = this;
    const most = verdicts.get(firstLeaf, 0) === ALIKE_SO_FAR ? FEW_RENAMINGS : Infinity;
    const found = new Map([[firstLeaf, { group: firstGroup, state: firstState }]]);
    let readsAlike = true;
    for (const [leaf, { group, state }] of found) {
      const reads = cache.trees.slotsRead(group, state);
      for (const [index, generator] of this.renamings.generators.entries()) {
        const image = { group: generator.groups[group], state: this.images.rename(state, generator.places) };
        const other = unlessItThrows(() => cache.leaf(image.group, image.state), ABSENT);
        const ours = this.stepHashes(leaf, index);
        const theirs = other === ABSENT ? [] : this.stepHashes(other, -1);
        const unmatched = ours.findIndex((hash) => !theirs.includes(hash));
        if (unmatched >= 0 || other === ABSENT) return this.stepName(group, state, unmatched);
        const extra = theirs.findIndex((hash) => !ours.includes(hash));
        if (extra >= 0) return this.stepName(image.group, image.state, extra);
        readsAlike &&= isImage(cache.trees.slotsRead(image.group, image.state), reads, generator);
        if (!found.has(other) && found.size < most && verdicts.get(other, 0) !== ALIKE) found.set(other, image);
      }
    }
    if (found.size < most) for (const leaf of found.keys()) verdicts.set(leaf, 0, readsAlike ? ALIKE : ALIKE_SO_FAR);
    return undefined;
  }

  /** Of the leaf's steps under a generator, or under none for -1. */
  private stepHashes(leaf: number, generator: number): number[] {
    const { images, cache } = this;
    const { places, slots } = this.renamings.generators[Math.max(0, generator)];
    const code = cache.code.items;
    const hashes: number[] = [];
    for (let at = leaf + cache.firstStep, left = code[leaf + STEP_COUNT]; left > 0; left--) {
      let hash = code[at + STEP_FLAGS] & ~IMAGINED;
      const end = at + STEP_HEADER + 2 * code[at + EDIT_COUNT];
      for (at += STEP_HEADER; at < end; at += 2) {
        let edit = code[at + 1];
        if (edit < 0) edit = this.updateHash(~edit, generator);
        else if (generator >= 0) edit = images.numberOf(images.imageOf(code[at], edit, places));
        hash = (hash + mix(mix(1, generator < 0 ? code[at] : slots[code[at]]), edit)) | 0;
      }
      hashes.push(hash);
    }
    return hashes;
  }

  private updateHash(update: number, generator: number): number {
    let hash = this.updateHashes.get(generator + 1, update);
    if (hash !== ABSENT) return hash;
    hash = 0;
    for (const { operation, argument } of this.cache.slots.operationsOf(update)) {
      const { generators } = this.renamings;
      const image =
        generator < 0 ? argument : this.images.model.renameArgument(argument, generators[generator].renaming);
      const own = mix(hashText(operation.access), hashOf(image));
      hash = operation.isOrderless ? (hash + own) | 0 : mix(hash, own);
    }
    this.updateHashes.add(generator + 1, update, hash);
    return hash;
  }

  private stepName(group: number, state: Int32Array, index: number): string {
    const { system, slots } = this.cache;
    return system.groups[group].steps(new Recorder(slots, state))[Math.max(0, index)]?.name ?? '';
  }
}

function sameState(one: Int32Array, other: Int32Array): boolean {
  for (let slot = 0; slot < one.length; slot++) if (one[slot] !== other[slot]) return false;
  return true;
}

function isImage(slots: number[], originals: number[], generator: Generator): boolean {
  const images = originals.map((slot) => generator.slots[slot]);
  return slots.every((slot) => images.includes(slot)) && images.every((slot) => slots.includes(slot));
}

/** Under a false declaration an image may be a state that no run has, and that the model cannot cope with. */
function unlessItThrows<Result>(job: () => Result, otherwise: Result): Result {
  try {
    return job();
  } catch (thrown) {
    if (thrown instanceof ModelError || thrown?.constructor === LimitReached) return otherwise;
    throw thrown;
  }
}
