// Sleep sets (Godefroid). Once a state's step t has been explored, its sibling u need not be followed by t if the two
// commute: that state lies behind t as well. So t sleeps, until a step that conflicts with it.
//
// The textbook search stores a sleep set with each state. This one does not. Until a cycle has been met, everything that
// can be reached from a finished state is known to be safe, and a sleeping step leads only to such states. After that a
// finished state may rest on the stack, so nothing sleeps any more.

import type { Enabled } from '../enabled.js';
import { AWAITED, READ, WRITTEN, WRITTEN_IF_REQUIRED } from '../cache/footprint.js';
import { GROUP, LEAF, LEAF_HEADER, REQUIRED, STEP_COUNT, STEP_FLAGS, type StepCache } from '../cache/step-cache.js';
import { IntList, withRoom } from '../tables.js';
import type { Trail } from '../trail.js';

/** How much of a group sleeps. Its crashes conflict with much more than its other steps do, so they wake sooner. */
export const [AWAKE, REQUIRED_ASLEEP, ALL_ASLEEP] = [0, 1, 2];

// A frame, in `frames`: where its parts begin in `items`, and where they end.
const [SLEEPERS, LISTED, END, FRAME_SIZE] = [0, 1, 2, 3];

/** Keeping the sets costs about as much as this many steps in each state. If fewer sleep, it pauses for longer and longer. */
const FEWEST_SLEEPERS = 0.75;
const STATES_PER_REVIEW = 2048;
const LONGEST_PAUSE = 64 * STATES_PER_REVIEW;

export class SleepSets {
  /** By group, in the state that was last entered. */
  readonly levels: Uint8Array;

  /** Pairs of a leaf and its level. Each frame has its sleepers, and then the leaves that it has listed. */
  private readonly items = new IntList();
  private frames: Int32Array = new Int32Array(FRAME_SIZE * 64);
  /** By group: the last call of `enter` in which it had steps left to explore. */
  private readonly pendingAt: Float64Array;
  private calls = 0;
  /** Since the last review: the states entered, and the leaves that slept in them. */
  private states = 0;
  private sleepers = 0;
  private pause = STATES_PER_REVIEW;
  private statesToWait = 0;
  private readonly idle: Uint8Array;
  private readonly groupOfLink: Int32Array;

  constructor(private readonly cache: StepCache) {
    const { groups, slots } = cache.system;
    this.levels = new Uint8Array(groups.length);
    this.pendingAt = new Float64Array(groups.length);
    this.groupOfLink = Int32Array.from(slots, (_, slot) => groups.findIndex(({ trigger }) => trigger === slot));
    this.idle = Uint8Array.from(groups, ({ idle }) => Number(idle ?? false));
  }

  /** Records whose steps the frame at `depth` explores. */
  list({ groups, leaves, count }: Enabled, chosen: number, depth: number): void {
    const { items, levels, idle } = this;
    const { actors } = this.cache;
    const code = this.cache.code.items;
    items.length = this.frames[FRAME_SIZE * depth + LISTED];
    for (let at = 0; at < count && this.statesToWait === 0; at++) {
      const group = groups[at];
      if (code[leaves[at] + STEP_COUNT] === 0 || levels[group] === ALL_ASLEEP || idle[group] === 1) continue;
      if (chosen !== 0 && !(chosen & (1 << actors[group]))) continue;
      items.push(leaves[at]);
      items.push(ALL_ASLEEP);
    }
    this.frames[FRAME_SIZE * depth + END] = items.length;
  }

  /** Works out what sleeps after the trail's top entry, which is about to be entered. */
  enter({ depth, base, top, steps }: Trail): void {
    const { items, levels, pendingAt } = this;
    const next = FRAME_SIZE * (depth + 1);
    const frames = (this.frames = withRoom(this.frames, next + FRAME_SIZE));
    const code = this.cache.code.items;
    const end = (items.length = frames[FRAME_SIZE * depth + END]);
    // A pause begins with all groups awake, and lists nothing.
    if (this.statesToWait > 0) this.statesToWait--;
    else this.review();
    const step = steps[top - 1];
    // Any step that makes another one necessary puts an end to an idle step's turn.
    if (depth > 0 && this.statesToWait === 0 && this.idle[code[code[step + LEAF] + GROUP]] === 0) {
      const call = ++this.calls;
      for (let entry = base; entry < top; entry++) pendingAt[code[code[steps[entry] + LEAF] + GROUP]] = call;
      for (let at = end - 2; at >= frames[FRAME_SIZE * depth + SLEEPERS]; at -= 2) {
        const leaf = items.items[at];
        const group = code[leaf + GROUP];
        if (at >= frames[FRAME_SIZE * depth + LISTED] && pendingAt[group] === call) continue;
        const level = this.levelAfter(step, leaf, items.items[at + 1]);
        if (level <= levels[group]) continue;
        levels[group] = level;
        items.push(leaf);
        items.push(level);
        this.sleepers++;
      }
    }
    frames[next + SLEEPERS] = end;
    frames[next + LISTED] = frames[next + END] = items.length;
  }

  /** Wakes the group of a link that has lost a dead message, and may show another one now. */
  wake(link: number, depth: number): void {
    const { items, frames, levels } = this;
    const group = this.groupOfLink[link];
    if (group < 0 || levels[group] === AWAKE) return;
    levels[group] = AWAKE;
    const code = this.cache.code.items;
    for (let at = frames[FRAME_SIZE * depth + SLEEPERS]; at < frames[FRAME_SIZE * depth + LISTED]; at += 2)
      if (code[items.items[at] + GROUP] === group) items.items[at + 1] = AWAKE;
  }

  private review(): void {
    const { levels } = this;
    for (let group = 0; group < levels.length; group++) levels[group] = AWAKE;
    if (++this.states < STATES_PER_REVIEW) return;
    const hasPaid = this.sleepers >= FEWEST_SLEEPERS * this.states;
    this.pause = hasPaid ? STATES_PER_REVIEW : Math.min(LONGEST_PAUSE, 2 * this.pause);
    this.statesToWait = hasPaid ? 0 : this.pause;
    this.sleepers = this.states = 0;
  }

  /** A budget is in no footprint. Spending it only takes steps away, and two steps that both got some commute. */
  private levelAfter(step: number, sleeper: number, level: number): number {
    const words = this.cache.maskWords;
    const code = this.cache.code.items;
    const taken = code[step + LEAF] + LEAF_HEADER;
    const writes = taken + (code[step + STEP_FLAGS] & REQUIRED ? WRITTEN_IF_REQUIRED : WRITTEN) * words;
    const masks = sleeper + LEAF_HEADER;
    let clashes = 0;
    for (let word = 0; word < words; word++) {
      const written = code[writes + word];
      const touched = written | code[taken + READ * words + word];
      const needed = code[masks + READ * words + word] | code[masks + AWAITED * words + word];
      if ((written & needed) | (touched & code[masks + WRITTEN_IF_REQUIRED * words + word])) return AWAKE;
      clashes |= touched & code[masks + WRITTEN * words + word];
    }
    return clashes === 0 ? level : Math.min(level, REQUIRED_ASLEEP);
  }
}
