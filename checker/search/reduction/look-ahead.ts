// Runs the nodes that are not frozen as far as they can go, and finds a step that conflicts with the frozen ones. It
// sees a state with the frozen nodes' slots and all histories hidden, and remembers all that the steps ahead of it read
// and write. So many states, and many questions about each, share one answer.

import { ENVIRONMENT } from '../../model/system.js';
import { GroupList, type Enabled } from '../enabled.js';
import { READ, WRITTEN } from '../cache/footprint.js';
import { copyKey, hashKey, sameKey } from '../store/packing.js';
import { EDIT_COUNT, LEAF_HEADER, STEP_COUNT, STEP_HEADER, type StepCache } from '../cache/step-cache.js';
import { IntList } from '../tables.js';

/** Results, besides the actor whose step conflicts. */
export const INDEPENDENT = -2;
const UNDECIDED = -1;
/** The memo has no answer. */
const UNKNOWN = -3;

const MAX_DEPTH = 64;
/** The states that one question may expand. */
const MAX_EFFORT = 400;
const MAX_MEMO_WORDS = 1 << 23;

// A record begins with the frozen actors, and goes on with the state's key.
const FROZEN = 0;
const KEY_START = 1;

export class LookAhead {
  /** The states that the last question expanded. */
  effort = 0;

  /** By slot: the bit of the node that hides it; or all bits, for one that only checks read. */
  private readonly hiders: Int32Array;
  // An idle group cannot run while the key step is enabled.
  private readonly active: GroupList;
  private readonly state: Int32Array;
  private readonly leaves = new IntList();
  /** Pairs of a slot and its former number. */
  private readonly undo = new IntList();
  /** By frozen actors: the bits of a key that are not hidden, as of `bitCount` bits. */
  private readonly visible = new Map<number, Int32Array>();
  private bitCount = 0;
  private frozen = 0;
  private clashing: Int32Array = new Int32Array(0);

  /**
   * By depth, a record: the frozen actors, the state's key, two masks (what the steps ahead read, and what they write),
   * and the result. Unless that is `INDEPENDENT`, the search stopped early, and the masks may lack something.
   */
  private records = new Int32Array(0);
  private keyWords = 0;
  private resultOffset = 0;
  private recordWords = 0;
  /** A lossy cache of records. */
  private memo = new Int32Array(0);
  private entries = 64;
  private stored = 0;

  constructor(private readonly cache: StepCache) {
    const { slots } = cache.system;
    this.hiders = Int32Array.from(slots, ({ owner, ghost }) => (ghost ? -1 : owner === ENVIRONMENT ? 0 : 1 << owner));
    this.active = new GroupList(cache, false);
    this.state = new Int32Array(slots.length);
  }

  /** `clashing` has what no step ahead may read, and then what none may write. */
  firstConflict(enabled: Enabled, frozen: number, clashing: Int32Array): number {
    const { state, key } = enabled;
    // Nothing has been looked ahead at in this state yet, so the key is still long enough.
    if (!enabled.hasKey) this.cache.slots.packing.pack(state, key, 0);
    enabled.hasKey = true;
    if (this.keyWords !== KEY_START + this.cache.slots.packing.words) this.layOutRecords();
    const { records } = this;
    const visible = this.visibleBits(frozen);
    records[FROZEN] = this.frozen = frozen;
    for (let word = 0; word < visible.length; word++)
      records[KEY_START + word] = word < key.length ? key[word] & visible[word] : 0;
    this.clashing = clashing;
    this.effort = 0;
    const known = this.recall(0);
    if (known !== UNKNOWN) return known;
    for (let slot = 0; slot < state.length; slot++) this.state[slot] = this.hiders[slot] & frozen ? -1 : state[slot];
    this.leaves.length = this.undo.length = 0;
    try {
      return this.explore(0);
    } catch {
      // A model error or a full link lies ahead. Putting nothing off is safe, and the search will meet it itself.
      return UNDECIDED;
    }
  }

  private visibleBits(frozen: number): Int32Array {
    const { owners, words } = this.cache.slots.packing;
    if (this.bitCount !== owners.length) this.visible.clear();
    this.bitCount = owners.length;
    let bits = this.visible.get(frozen);
    if (bits) return bits;
    this.visible.set(frozen, (bits = new Int32Array(words)));
    for (const [bit, slot] of owners.entries()) if (!(this.hiders[slot] & frozen)) bits[bit >> 5] |= 1 << (bit & 31);
    return bits;
  }

  private layOutRecords(): void {
    this.keyWords = KEY_START + this.cache.slots.packing.words;
    this.resultOffset = this.keyWords + 2 * this.cache.maskWords;
    this.recordWords = this.resultOffset + 1;
    this.records = new Int32Array((MAX_DEPTH + 1) * this.recordWords);
    this.memo = new Int32Array(this.entries * this.recordWords);
  }

  /** Completes the record at `start`, whose key is written, from the memo. Returns its result, or `UNKNOWN`. */
  private recall(start: number): number {
    const { records, memo, keyWords, recordWords } = this;
    const known = this.placeOf(records, start);
    if (!sameKey(memo, known, records, start, keyWords)) return UNKNOWN;
    const result = memo[known + this.resultOffset];
    const clashes = this.clashes(memo, known + keyWords);
    if (!clashes && result !== INDEPENDENT) return UNKNOWN;
    copyKey(memo, known + keyWords, records, start + keyWords, recordWords - keyWords);
    return clashes && result === INDEPENDENT ? this.suspect(start + keyWords) : result;
  }

  private placeOf(records: Int32Array, start: number): number {
    return (hashKey(records, start, this.keyWords) & (this.entries - 1)) * this.recordWords;
  }

  /** The same, by running on from `state`. */
  private explore(start: number): number {
    const { records, keyWords, recordWords } = this;
    for (let at = start + keyWords; at < start + recordWords; at++) records[at] = 0;
    // A cycle ahead ends here too.
    if (start === MAX_DEPTH * recordWords || ++this.effort > MAX_EFFORT) return this.giveUp(start, UNDECIDED);
    const result = (records[start + this.resultOffset] = this.expand(start));
    if (++this.stored > this.entries && this.memo.length < MAX_MEMO_WORDS) this.growMemo();
    copyKey(records, start, this.memo, this.placeOf(records, start), recordWords);
    return result;
  }

  private growMemo(): void {
    const { memo, recordWords } = this;
    this.entries *= 4;
    this.memo = new Int32Array(this.entries * recordWords);
    for (let at = 0; at < memo.length; at += recordWords)
      if (memo[at + FROZEN] !== 0) copyKey(memo, at, this.memo, this.placeOf(memo, at), recordWords);
  }

  private clashes(masks: Int32Array, start: number): boolean {
    const { clashing } = this;
    for (let word = 0; word < clashing.length; word++) if (masks[start + word] & clashing[word]) return true;
    return false;
  }

  /** An actor that has at some time used a slot in the clash. A wrong guess only wastes a question. */
  private suspect(masks: number): number {
    const { clashing, records, frozen } = this;
    const { everUsed, actorCount } = this.cache;
    for (let actor = 0; actor < actorCount; actor++) {
      if (frozen & (1 << actor)) continue;
      for (let word = 0; word < clashing.length; word++)
        if (records[masks + word] & clashing[word] & everUsed[actor * clashing.length + word]) return actor;
    }
    return UNDECIDED;
  }

  /** What lies ahead is unknown, so it clashes with everything. */
  private giveUp(start: number, result: number): number {
    this.records.fill(-1, start + this.keyWords, start + this.resultOffset);
    return result;
  }

  private expand(start: number): number {
    const { leaves, cache } = this;
    const first = leaves.length;
    let result = this.listLeaves(start);
    for (let at = first; at < leaves.length && result === INDEPENDENT; at++) {
      const leaf = leaves.items[at];
      let step = leaf + cache.firstStep;
      for (let left = cache.code.items[leaf + STEP_COUNT]; left > 0 && result === INDEPENDENT; left--) {
        result = this.recallAfter(step, start);
        step += STEP_HEADER + 2 * cache.code.items[step + EDIT_COUNT];
      }
    }
    leaves.length = first;
    return result;
  }

  /** Lists the leaves that have steps, unless one conflicts. */
  private listLeaves(start: number): number {
    const { cache, state, records, clashing, frozen } = this;
    const { live, triggers } = this.active;
    const { actors, maskWords: words } = cache;
    const masks = start + this.keyWords;
    for (let at = 0; at < live.length; at++) {
      const group = live[at];
      if (frozen & (1 << actors[group]) || (triggers[group] >= 0 && state[triggers[group]] === 0)) continue;
      const leaf = cache.leaf(group, state);
      if (leaf < 0) return this.giveUp(start, actors[group]);
      const code = cache.code.items;
      if (code[leaf + STEP_COUNT] === 0) continue;
      let clashes = 0;
      for (let word = 0; word < words; word++) {
        clashes |= clashing[word] & (records[masks + word] |= code[leaf + LEAF_HEADER + READ * words + word]);
        const written = code[leaf + LEAF_HEADER + WRITTEN * words + word];
        clashes |= clashing[words + word] & (records[masks + words + word] |= written);
      }
      if (clashes !== 0) return actors[group];
      this.leaves.push(leaf);
    }
    return INDEPENDENT;
  }

  private recallAfter(step: number, start: number): number {
    const { state, undo, records, keyWords, recordWords } = this;
    const { slots } = this.cache;
    const code = this.cache.code.items;
    const next = start + recordWords;
    const first = undo.length;
    copyKey(records, start, records, next, keyWords);
    for (let at = step + STEP_HEADER, left = code[step + EDIT_COUNT]; left > 0; left--, at += 2) {
      const slot = code[at];
      const before = state[slot];
      if (before < 0) continue;
      undo.push(slot);
      undo.push(before);
      state[slot] = slots.edited(code[at + 1], before);
      slots.packing.flip(records, next + KEY_START, slot, before ^ state[slot]);
    }
    // A new value may have made the keys too long for the records, which the next question lays out anew.
    let result = keyWords === KEY_START + slots.packing.words ? this.recall(next) : this.giveUp(next, UNDECIDED);
    if (result === UNKNOWN) result = this.explore(next);
    for (let at = first; at < undo.length; at += 2) state[undo.items[at]] = undo.items[at + 1];
    undo.length = first;
    for (let word = keyWords; word < this.resultOffset; word++) records[start + word] |= records[next + word];
    return result;
  }
}
