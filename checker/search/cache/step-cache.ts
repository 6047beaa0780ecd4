// Runs each group once for each distinct thing that it reads, and keeps its steps as integer edits. This is what takes
// the user's code out of the inner loop (compare LTSmin's transition caching).

import { ENVIRONMENT, type Edit, type FairnessClass, type Step, type System } from '../../model/system.js';
import type { Coverage } from '../coverage.js';
import { DecisionTrees, HIDDEN, Recorder, UNKNOWN, type Read } from './decision-tree.js';
import { Footprints, MASKS } from './footprint.js';
import { RecentResults } from './memo.js';
import { Repeats } from './repeats.js';
import { SlotValues, type Numbering } from './slot-values.js';
import { IntList, withRoom } from '../tables.js';

// A leaf in `code`: its header, its footprint, then its steps.
export const STEP_COUNT = 0;
/** The union of its steps' flags. */
export const LEAF_FLAGS = 1;
export const GROUP = 2;
export const OPTIONAL_COUNT = 3;
export const LEAF_HEADER = 4;

// A step in `code`: its header, then a slot and a compiled edit for each slot that it edits.
export const STEP_FLAGS = 0;
export const FAIRNESS = 1;
export const LEAF = 2;
export const EDIT_COUNT = 3;
export const STEP_HEADER = 4;

export const REQUIRED = 1;
/** Urgent, and invisible to the invariants: it can stand for the steps that a reduction puts off. */
export const KEY = 2;
export const FAILS = 4;
/** Required, not slow, and sure to change every state that has it. So no run ends here, and no idle step is due. */
export const URGENT = 8;
export const SLOW = 16;
export const IMAGINED = 32;

const MANY_EDITS = 12;

export class StepCache {
  readonly slots: SlotValues;
  readonly code = new IntList();
  /** By group: its node, or for the environment's groups, one more actor after the nodes. */
  readonly actors: Int32Array;
  readonly actorCount: number;
  /** By actor, two masks: all that its groups have read so far, and all that they have written. */
  readonly everUsed: Int32Array;
  readonly footprints: Footprints;
  readonly maskWords: number;
  /** The distance from a leaf to its first step. */
  readonly firstStep: number;
  /** The fairness classes of a step, by its label. Label 0 has none. */
  readonly fairness: FairnessClass[][] = [[]];
  /** How often a group has run. */
  misses = 0;
  /** Told of each step as it enters the cache. */
  onStep: ((step: Step, state: Int32Array) => void) | undefined;

  readonly trees: DecisionTrees;
  readonly repeats: Repeats;
  private readonly labels = new Map<string, number>([['', 0]]);
  readonly memo = new RecentResults();
  /** Where the long lists of edits stand in `code`. The memo hands out those of a crash again and again. */
  private readonly written = new WeakMap<Edit[], number>();
  private oracleCount = 0;

  constructor(
    readonly system: System,
    readonly coverage: Coverage,
    numbering?: Numbering,
    /** No other placement of the model has been searched yet. */
    isFirst = true,
  ) {
    this.slots = new SlotValues(system, numbering);
    this.actorCount = system.nodes.length + 1;
    this.actors = Int32Array.from(system.groups, ({ owner }) => (owner === ENVIRONMENT ? system.nodes.length : owner));
    this.trees = new DecisionTrees(this.slots);
    this.repeats = new Repeats(this.slots, isFirst);
    this.footprints = new Footprints(system);
    this.maskWords = this.footprints.words;
    this.everUsed = new Int32Array(this.actorCount * 2 * this.maskWords);
    this.firstStep = LEAF_HEADER + MASKS * this.maskWords;
    system.groups.forEach(() => this.trees.plant());
  }

  /** Where the group's steps in this state stand in `code`, or `HIDDEN`. */
  leaf(group: number, state: Int32Array): number {
    const leaf = this.trees.recall(group, state);
    return leaf === UNKNOWN ? this.miss(group, state) : leaf;
  }

  /** Turns the state's key, at `start`, into that of its successor by the step. */
  editKey(step: number, state: Int32Array, keys: Int32Array, start: number): void {
    const { slots } = this;
    const code = this.code.items;
    const end = step + STEP_HEADER + 2 * code[step + EDIT_COUNT];
    for (let at = step + STEP_HEADER; at < end; at += 2) {
      const before = state[code[at]];
      const difference = before ^ slots.edited(code[at + 1], before);
      slots.packing.flip(keys, start, code[at], difference);
    }
  }

  /** Whether the step leads to another state. */
  changes(step: number, state: Int32Array): boolean {
    const code = this.code.items;
    const end = step + STEP_HEADER + 2 * code[step + EDIT_COUNT];
    for (let at = step + STEP_HEADER; at < end; at += 2)
      if (this.slots.edited(code[at + 1], state[code[at]]) !== state[code[at]]) return true;
    return false;
  }

  private miss(index: number, state: Int32Array): number {
    const group = this.system.groups[index];
    const recorder = new Recorder(this.slots, state, this.memo);
    let steps: Step[] = [];
    try {
      steps = group.steps(recorder);
    } catch (thrown) {
      if (!recorder.blinded) throw thrown;
    }
    // The flag decides, because a handler may have caught what the recorder threw.
    if (recorder.blinded) return HIDDEN;
    const { covered, oracles } = this.coverage;
    const rules = covered.size;
    this.misses++;
    const leaf = this.write(index, state, recorder.reads, steps);
    this.repeats.note(group, state, steps, covered.size > rules);
    if (this.system.oracles.size > this.oracleCount) for (const name of this.system.oracles) oracles.add(name);
    this.oracleCount = this.system.oracles.size;
    this.trees.remember(index, state, recorder.reads, leaf);
    return leaf;
  }

  private write(group: number, state: Int32Array, reads: Read[], steps: Step[]): number {
    const { code } = this;
    const leaf = code.length;
    code.length += this.firstStep;
    code.items = withRoom(code.items, code.length);
    this.footprints.write(code.items, leaf + LEAF_HEADER, reads, steps);
    for (let word = 0, words = 2 * this.maskWords; word < words; word++)
      this.everUsed[this.actors[group] * words + word] |= code.items[leaf + LEAF_HEADER + word];
    const { trigger } = this.system.groups[group];
    let allFlags = 0;
    let optional = 0;
    for (const step of steps) {
      const flags = this.flagsOf(step, state, surelyChanges(step, reads, trigger));
      allFlags |= flags;
      if (step.optional) optional++;
      code.push(flags);
      code.push(this.labelOf(step.fairness));
      code.push(leaf);
      this.writeEdits(step.edits);
      this.onStep?.(step, state);
      // Groups run only in reachable states, so each of these steps is enabled in some run.
      if (step.covers !== undefined) this.coverage.covered.add(step.covers);
      for (const name of step.offers ?? []) this.coverage.offered.add(name);
      for (const name of step.reaches ?? []) this.coverage.reached.add(name);
      for (const name of step.asks ?? []) this.coverage.asked.add(name);
    }
    code.items[leaf + STEP_COUNT] = steps.length;
    code.items[leaf + LEAF_FLAGS] = allFlags;
    code.items[leaf + GROUP] = group;
    code.items[leaf + OPTIONAL_COUNT] = optional;
    return leaf;
  }

  private writeEdits(edits: Edit[]): void {
    const { code, slots } = this;
    const isLong = edits.length >= MANY_EDITS;
    const earlier = isLong ? this.written.get(edits) : undefined;
    if (earlier !== undefined) {
      for (let at = earlier, end = at + 2 * code.items[at]; at <= end; at++) code.push(code.items[at]);
      return;
    }
    code.push(0);
    const first = code.length;
    for (let index = 0; index < edits.length; index++) {
      const edit = edits[index];
      // A value that no state ever holds would only lengthen the keys.
      if (isOverwritten(edits, index)) continue;
      let at = first;
      while (at < code.length && code.items[at] !== edit.slot) at += 2;
      if (at < code.length) code.items[at + 1] = slots.compile(edit, code.items[at + 1]);
      else {
        code.push(edit.slot);
        code.push(slots.compile(edit));
      }
    }
    code.items[first - 1] = (code.length - first) / 2;
    if (isLong) this.written.set(edits, first - 1);
  }

  private flagsOf(step: Step, state: Int32Array, changes: boolean): number {
    const fails = step.failure ? FAILS : 0;
    if (step.optional) return step.isImagined ? fails | IMAGINED : fails;
    if (step.slow || !changes) return fails | REQUIRED | (step.slow ? SLOW : 0);
    const { values, watched } = this.system;
    // Only nodes are watched through a lens. A step reads each node that it sets, so the comparison holds for every state that shares the leaf.
    const visible = watched.some(({ slot, lens }) =>
      step.edits.some(
        (edit) =>
          edit.slot === slot &&
          (!lens || values.canonical(lens.view(edit.value as never)) !== this.slots.view(slot, state[slot], lens)),
      ),
    );
    return fails | REQUIRED | URGENT | (visible ? 0 : KEY);
  }

  private labelOf(classes: FairnessClass[]): number {
    const key = fairnessKey(classes);
    let label = this.labels.get(key);
    if (label === undefined) this.labels.set(key, (label = this.fairness.push(classes) - 1));
    return label;
  }
}

export function fairnessKey(classes: FairnessClass[]): string {
  return classes.length === 1 ? classes[0].name : classes.map(({ name }) => name).join('\n');
}

function isOverwritten(edits: Edit[], index: number): boolean {
  for (let later = index + 1; later < edits.length; later++)
    if (edits[later].slot === edits[index].slot && edits[later].operation === undefined) return true;
  return false;
}

/** True if the step gives a slot that it has read another value, or shortens its group's link. */
function surelyChanges({ edits }: Step, reads: Read[], link: number | undefined): boolean {
  for (let index = edits.length - 1; index >= 0; index--) {
    const { slot, operation, value } = edits[index];
    const isSure = operation
      ? slot === link && operation.access === 'take'
      : reads.some((read) => read.slot === slot && !read.lens && !Object.is(read.value, value));
    if (isSure && edits.every((other, place) => place === index || other.slot !== slot)) return true;
  }
  return false;
}
