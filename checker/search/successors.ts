// The innermost loop of the depth-first search: from a state's steps to its successors' keys. It is one function, with
// the first two words of a key in variables, because calls and field loads here cost a quarter of the whole search.

import type { Enabled } from './enabled.js';
import { ROWS } from './store/packing.js';
import { ALL_ASLEEP, AWAKE } from './reduction/sleep-sets.js';
import { DENSE_RESULTS } from './cache/slot-values.js';
import { EDIT_COUNT, REQUIRED, STEP_COUNT, STEP_FLAGS, STEP_HEADER, type StepCache } from './cache/step-cache.js';
import type { Trail } from './trail.js';

/**
 * Pushes an unsealed entry for each step of the `chosen` actors (0: of all) that is awake, and returns how many those are.
 * Returns -1 if it met a new value, which may have changed the tables: call it again.
 */
export function pushSuccessors(
  cache: StepCache,
  enabled: Enabled,
  trail: Trail,
  chosen: number,
  sleeping: Uint8Array | undefined,
): number {
  const { slots, firstStep, actors } = cache;
  const { packing, denseResults } = slots;
  const { rows } = packing;
  const { state, groups, leaves, count } = enabled;
  const code = cache.code.items;
  const { words } = trail;
  const known = slots.count;
  const parent = (trail.base - 1) * words;
  let { keys, steps } = trail;
  let top = trail.base;
  let successors = 0;
  for (let item = 0; item < count; item++) {
    let left = code[leaves[item] + STEP_COUNT];
    if (left === 0) continue;
    if (chosen !== 0 && !(chosen & (1 << actors[groups[item]]))) continue;
    const level = sleeping ? sleeping[groups[item]] : AWAKE;
    if (level === ALL_ASLEEP) continue;
    if (top + left > steps.length) {
      trail.makeRoom(top + left);
      ({ keys, steps } = trail);
    }
    for (let at = leaves[item] + firstStep; left > 0; left--) {
      const step = at;
      const start = top * words;
      const end = step + STEP_HEADER + 2 * code[step + EDIT_COUNT];
      if (level !== AWAKE && code[step + STEP_FLAGS] & REQUIRED) {
        at = end;
        continue;
      }
      successors++;
      let first = keys[parent];
      let second = keys[parent + 1];
      let changes = 0;
      keys[start] = keys[start + 1] = 0;
      for (let word = 2; word < words; word++) keys[start + word] = keys[parent + word];
      for (at += STEP_HEADER; at < end; at += 2) {
        const slot = code[at];
        const before = state[slot];
        let after = code[at + 1];
        if (after < 0) after = before < DENSE_RESULTS ? denseResults[~after * DENSE_RESULTS + before] - 1 : -1;
        if (after < 0) {
          after = slots.edited(code[at + 1], before);
          if (slots.count !== known) return -1;
        }
        const difference = before ^ after;
        const row = (slot * ROWS + (difference & (ROWS - 1))) * words;
        changes |= difference;
        first ^= rows[row];
        second ^= rows[row + 1];
        for (let word = 2; word < words; word++) keys[start + word] ^= rows[row + word];
        if (difference >= ROWS) packing.flip(keys, start, slot, difference & -ROWS);
      }
      keys[start] ^= first;
      keys[start + 1] ^= second;
      // A step that changes nothing makes no cycle that fairness cares about.
      if (changes !== 0) steps[top++] = step;
    }
  }
  trail.top = top;
  return successors;
}
