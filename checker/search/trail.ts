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
import { EDIT_COUNT, IMAGINED, STEP_FLAGS, STEP_HEADER, type StepCache } from './cache/step-cache.js';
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
/** Tells how dead messages were dropped when its successors got their keys. */
export const EPOCH = 5;
const FRAME_SIZE = 6;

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
  /** Pairs of a slot and its former number. No slot stands twice in one frame. */
  undo: Int32Array = new Int32Array(256);
  undoLength = 0;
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

  /** Makes the present state the first entry, under its own key or another. */
  start(key: Int32Array | undefined): void {
    this.fitPacking();
    if (key) this.keys.set(key);
    else this.packing.pack(this.state, this.keys, 0);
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
    if (step !== NO_STEP) this.take(step);
  }

  /** Where the top frame's edits begin in `undo`. */
  get mark(): number {
    return this.get(UNDO_BASE);
  }

  /** Gives the top frame its state's own key, or another. The keys must be long enough. */
  rekey(key: Int32Array | undefined): void {
    const own = this.base - 1;
    this.filter[this.hashes[own] & FILTER_MASK]--;
    if (key) this.keys.set(key, own * this.words);
    else this.packing.pack(this.state, this.keys, own * this.words);
    this.seal(own, own + 1);
    this.filter[this.hashes[own] & FILTER_MASK]++;
  }

  /** Edits the state, until `rewind`. */
  take(step: number): void {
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

  /** Changes a slot, which the edits since `mark` may have changed already. */
  overwrite(slot: number, number: number, mark: number): void {
    let at = mark;
    while (at < this.undoLength && this.undo[at] !== slot) at += 2;
    if (at === this.undoLength) {
      this.undo = withRoom(this.undo, (this.undoLength += 2));
      this.undo[at] = slot;
      this.undo[at + 1] = this.state[slot];
    }
    this.state[slot] = number;
  }

  rewind(mark: number): void {
    const { state, undo } = this;
    for (let at = mark; at < this.undoLength; at += 2) state[undo[at]] = undo[at + 1];
    this.undoLength = mark;
  }

  /** Drops the top frame, with its own entry. */
  leave(): void {
    this.rewind(this.get(UNDO_BASE));
    this.top = this.base - 1;
    this.filter[this.hashes[this.top] & FILTER_MASK]--;
    this.depth--;
    this.base = this.get(BASE);
  }

  /** Whether the current run has a step that no real run has. */
  get isImagined(): boolean {
    for (let depth = this.depth; depth > 1; depth--)
      if (this.cache.code.items[this.stepInto(depth) + STEP_FLAGS] & IMAGINED) return true;
    return false;
  }

  /** For each frame: the state that its step led to, and the state that it has, which may lack dead messages. */
  run(): { reached: unknown[]; settled: unknown[] }[] {
    const { slots } = this.cache;
    const code = this.cache.code.items;
    const state = this.state.slice();
    const states: ReturnType<Trail['run']> = [];
    for (let depth = this.depth, at = this.undoLength; depth > 1; depth--) {
      const settled = slots.decode(state);
      for (; at > this.frames[depth * FRAME_SIZE + UNDO_BASE]; at -= 2) state[this.undo[at - 2]] = this.undo[at - 1];
      const reached = state.slice();
      const step = this.stepInto(depth);
      for (let edit = step + STEP_HEADER, left = code[step + EDIT_COUNT]; left > 0; left--, edit += 2)
        reached[code[edit]] = slots.edited(code[edit + 1], state[code[edit]]);
      states.push({ reached: slots.decode(reached), settled });
    }
    const first = slots.decode(state);
    return [{ reached: first, settled: first }, ...states.reverse()];
  }

  private stepInto(depth: number): number {
    return this.steps[this.frames[depth * FRAME_SIZE + BASE] - 1];
  }
}
