// The stack of a depth-first search. It holds a frame for each state of the current run, and above each frame's own
// entry, an entry for each successor that is still to visit. There is one state vector: entering a frame edits it, and
// leaving undoes the edits.

import {
  copyKey,
  FEWEST_WORDS,
  fingerprint,
  FINGERPRINT_WORDS,
  hashKey,
  sameKey,
  widenKeys,
  type Packing,
} from './store/packing.js';
import { EDIT_COUNT, STEP_HEADER, type StepCache } from './cache/step-cache.js';
import { withRoom } from './tables.js';

// A frame in `frames`.
/** Its first successor's entry. Its own entry is the one before. */
const BASE = 0;
const UNDO_BASE = 1;
/** The actors whose steps were taken, or 0 for all. */
export const CHOSEN = 2;
export const SUCCESSORS = 3;
/** The states that the search would visit again if it came back here, unless this one were stored. */
export const WORK = 4;
const FRAME_SIZE = 5;

const NO_STEP = -1;
const FILTER_MASK = 1023;

export class Trail {
  /** The entries: each has a step in the cache's code, the key of the state that it leads to, and a hash. */
  top = 0;
  steps: Int32Array = new Int32Array(64);
  keys: Int32Array = new Int32Array(64 * FEWEST_WORDS);
  hashes: Int32Array = new Int32Array(64);
  words = FEWEST_WORDS;
  /** What stands for each entry in the store: its key, or else its fingerprint. */
  marks: Int32Array = this.keys;
  markWords: number;

  depth = 0;
  /** The top frame's first successor. */
  base = 0;
  private frames: Int32Array = new Int32Array(64 * FRAME_SIZE);
  /** Pairs of a slot and its former number. */
  private undo: Int32Array = new Int32Array(256);
  private undoLength = 0;
  /** Counts the frames by some bits of their hashes, so that most states are known at once to be off the stack. */
  private readonly filter = new Int32Array(FILTER_MASK + 1);
  private readonly packing: Packing;

  constructor(
    private readonly cache: StepCache,
    readonly state: Int32Array,
    private readonly fingerprints: boolean,
  ) {
    this.packing = cache.slots.packing;
    this.markWords = fingerprints ? FINGERPRINT_WORDS : FEWEST_WORDS;
    if (fingerprints) this.marks = new Int32Array(64 * FINGERPRINT_WORDS);
  }

  /** Makes the present state the first entry. `representative` is the state that its key should name. */
  start(representative: Int32Array): void {
    this.fitPacking();
    this.packing.pack(representative, this.keys, 0);
    this.steps[0] = NO_STEP;
    this.seal(0, ++this.top);
  }

  fitPacking(): void {
    const narrow = this.words;
    this.words = this.packing.words;
    if (this.words === narrow) return;
    this.makeRoom(this.top + 1);
    widenKeys(this.keys, this.top, narrow, this.words);
  }

  makeRoom(entries: number): void {
    this.steps = withRoom(this.steps, entries);
    this.hashes = withRoom(this.hashes, entries);
    this.keys = withRoom(this.keys, this.steps.length * this.words);
    this.marks = this.fingerprints ? withRoom(this.marks, this.steps.length * FINGERPRINT_WORDS) : this.keys;
    if (!this.fingerprints) this.markWords = this.words;
  }

  /** Completes the entries whose keys are written. */
  seal(from: number, to: number): void {
    const { keys, words, marks, markWords, hashes } = this;
    if (this.fingerprints)
      for (let entry = from; entry < to; entry++) fingerprint(keys, entry * words, words, marks, entry * markWords);
    for (let entry = from; entry < to; entry++) hashes[entry] = hashKey(marks, entry * markWords, markWords);
  }

  move(from: number, to: number): void {
    const { keys, words, marks, markWords } = this;
    this.steps[to] = this.steps[from];
    this.hashes[to] = this.hashes[from];
    copyKey(keys, from * words, keys, to * words, words);
    if (this.fingerprints) copyKey(marks, from * markWords, marks, to * markWords, markWords);
  }

  /** Swaps a successor of the top frame with the top entry. */
  promote(entry: number): void {
    if (this.top === this.steps.length) this.makeRoom(this.top + 1);
    this.move(entry, this.top);
    this.move(this.top - 1, entry);
    this.move(this.top, this.top - 1);
  }

  get(field: number): number {
    return this.frames[this.depth * FRAME_SIZE + field];
  }

  set(field: number, value: number): void {
    this.frames[this.depth * FRAME_SIZE + field] = value;
  }

  /** Whether the top entry names a state of the current run. */
  closesCycle(): boolean {
    const { keys, words, hashes, frames } = this;
    const entry = this.top - 1;
    if (this.filter[hashes[entry] & FILTER_MASK] === 0) return false;
    for (let depth = this.depth; depth > 0; depth--) {
      const own = frames[depth * FRAME_SIZE + BASE] - 1;
      if (hashes[own] === hashes[entry] && sameKey(keys, own * words, keys, entry * words, words)) return true;
    }
    return false;
  }

  /** Takes the top entry's step. */
  enter(): void {
    const frame = ++this.depth * FRAME_SIZE;
    if (frame + FRAME_SIZE > this.frames.length) this.frames = withRoom(this.frames, frame + FRAME_SIZE);
    this.frames[frame + BASE] = this.base = this.top;
    this.frames[frame + UNDO_BASE] = this.undoLength;
    this.filter[this.hashes[this.top - 1] & FILTER_MASK]++;
    const step = this.steps[this.top - 1];
    if (step === NO_STEP) return;
    const { state } = this;
    const { slots } = this.cache;
    const code = this.cache.code.items;
    const length = 2 * code[step + EDIT_COUNT];
    if (this.undoLength + length > this.undo.length) this.undo = withRoom(this.undo, this.undoLength + length);
    const { undo } = this;
    let { undoLength } = this;
    for (let at = step + STEP_HEADER; at < step + STEP_HEADER + length; at += 2) {
      const slot = code[at];
      undo[undoLength++] = slot;
      undo[undoLength++] = state[slot];
      state[slot] = slots.edited(code[at + 1], state[slot]);
    }
    this.undoLength = undoLength;
  }

  /** Drops the top frame, with its own entry. */
  leave(): void {
    const { state, undo } = this;
    const undoBase = this.get(UNDO_BASE);
    for (let at = undoBase; at < this.undoLength; at += 2) state[undo[at]] = undo[at + 1];
    this.undoLength = undoBase;
    this.top = this.base - 1;
    this.filter[this.hashes[this.top] & FILTER_MASK]--;
    this.depth--;
    this.base = this.get(BASE);
  }

  /** The states of the current run. */
  run(): unknown[][] {
    const state = this.state.slice();
    const states: unknown[][] = [];
    for (let depth = this.depth, at = this.undoLength; depth > 0; depth--) {
      states.push(this.cache.slots.decode(state));
      for (; at > this.frames[depth * FRAME_SIZE + UNDO_BASE]; at -= 2) state[this.undo[at - 2]] = this.undo[at - 1];
    }
    return states.length > 0 ? states.reverse() : [this.cache.slots.decode(state)];
  }
}
