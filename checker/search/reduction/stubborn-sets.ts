// Partial-order reduction by weak stubborn sets (Valmari), chosen by looking ahead.
//
// Freeze some nodes, and run the others as far as they can go. If none of their steps touches what the frozen nodes'
// present steps read, write or wait for, then those present steps commute with everything that can precede them, and
// they alone need exploring. One of them must be a key step: required, so that nothing can disable it and no run ends
// before a frozen node has moved, and invisible, so that adding it to a run hides no broken invariant. Faults are never
// key steps, which is why a shared fault budget is no conflict.

import type { Enabled } from '../enabled.js';
import { AWAITED, READ, WRITTEN } from '../cache/footprint.js';
import { INDEPENDENT, LookAhead } from './look-ahead.js';
import { ALL_ASLEEP, AWAKE } from './sleep-sets.js';
import { KEY, LEAF_FLAGS, LEAF_HEADER, OPTIONAL_COUNT, STEP_COUNT, type StepCache } from '../cache/step-cache.js';

export interface Reduction {
  /** The actors, as a bit mask, whose steps are enough to explore; or 0 for all steps. */
  choose(enabled: Enabled, sleeping: Uint8Array | undefined): number;
}

// Looking ahead must pay for itself. It spends credit, counted in expanded states, and earns it by what it prunes.
const STARTING_CREDIT = 2000;
const CREDIT_PER_STATE = 0.05;
const CREDIT_PER_PRUNED_STEP = 3;
const COST_PER_QUESTION = 0.25;

// An actor's masks, in `footprints`.
const WRITES = 0;
/** All that its groups read, write or await. */
const TOUCHES = 1;
/** What its present steps depend on. */
const DEPENDS_ON = 2;
const ACTOR_MASKS = 3;

export class StubbornSets implements Reduction {
  private readonly triggers: Int32Array;
  private readonly lookAhead: LookAhead;
  /** By actor: how many steps it has that are awake. */
  private readonly stepCounts: Int32Array;
  private readonly footprints: Int32Array;
  /** The footprints if no actor had a step, and all links were blank. */
  private readonly allBlank: Int32Array;
  /** What the frozen actors write, and then what they touch. */
  private readonly joint: Int32Array;
  private credit = STARTING_CREDIT;

  constructor(private readonly cache: StepCache) {
    const { actors, actorCount, maskWords: words, system } = cache;
    this.triggers = Int32Array.from(system.groups, ({ trigger }) => trigger ?? -1);
    this.lookAhead = new LookAhead(cache);
    this.stepCounts = new Int32Array(actorCount);
    this.footprints = new Int32Array(actorCount * ACTOR_MASKS * words);
    this.allBlank = this.footprints.slice();
    this.joint = new Int32Array(2 * words);
    this.triggers.forEach((trigger, group) => {
      if (trigger >= 0)
        cache.footprints.markAwaited(this.allBlank, (ACTOR_MASKS * actors[group] + TOUCHES) * words, trigger);
    });
  }

  choose(enabled: Enabled, sleeping: Uint8Array | undefined): number {
    this.credit += CREDIT_PER_STATE;
    if (this.credit < 0) return 0;
    const { stepCounts } = this;
    const { actors, actorCount } = this.cache;
    const { groups, leaves, count } = enabled;
    const code = this.cache.code.items;
    let total = 0;
    let keyHolders = 0;
    for (let actor = 0; actor < actorCount; actor++) stepCounts[actor] = 0;
    for (let at = 0; at < count; at++) {
      const level = sleeping ? sleeping[groups[at]] : AWAKE;
      const awake = level === ALL_ASLEEP ? 0 : code[leaves[at] + (level === AWAKE ? STEP_COUNT : OPTIONAL_COUNT)];
      total += awake;
      stepCounts[actors[groups[at]]] += awake;
      if (code[leaves[at] + LEAF_FLAGS] & KEY) keyHolders |= 1 << actors[groups[at]];
    }
    if (total < 2) return 0;
    let best = 0;
    let fewest = total;
    let measured = false;
    while (keyHolders !== 0) {
      const actor = this.leastBusy(keyHolders);
      keyHolders &= ~(1 << actor);
      // Freeze one more actor for each conflict, until none is left or nothing would be gained.
      for (let frozen = 1 << actor, steps = stepCounts[actor]; steps < fewest;) {
        if (!measured) this.measure(enabled);
        measured = true;
        const result = this.ask(enabled, frozen);
        if (result === INDEPENDENT) {
          best = frozen;
          fewest = steps;
        }
        if (result < 0) break;
        frozen |= 1 << result;
        steps += stepCounts[result];
      }
    }
    this.credit += (total - fewest) * CREDIT_PER_PRUNED_STEP;
    return best;
  }

  private leastBusy(among: number): number {
    const { stepCounts } = this;
    let least = -1;
    for (let actor = 0; actor < stepCounts.length; actor++)
      if (among & (1 << actor) && (least < 0 || stepCounts[actor] < stepCounts[least])) least = actor;
    return least;
  }

  private measure({ groups, leaves, count }: Enabled): void {
    const { footprints, allBlank, triggers } = this;
    const { actors, maskWords: words } = this.cache;
    const code = this.cache.code.items;
    this.credit -= COST_PER_QUESTION;
    for (let word = 0; word < footprints.length; word++) footprints[word] = allBlank[word];
    for (let at = 0; at < count; at++)
      if (triggers[groups[at]] >= 0)
        this.cache.footprints.unmarkTail(
          footprints,
          (ACTOR_MASKS * actors[groups[at]] + TOUCHES) * words,
          triggers[groups[at]],
        );
    for (let at = 0; at < count; at++) {
      const start = ACTOR_MASKS * actors[groups[at]] * words;
      const masks = leaves[at] + LEAF_HEADER;
      const hasSteps = code[leaves[at] + STEP_COUNT] > 0;
      for (let word = 0; word < words; word++) {
        const read = code[masks + READ * words + word];
        const written = code[masks + WRITTEN * words + word];
        footprints[start + WRITES * words + word] |= written;
        footprints[start + TOUCHES * words + word] |= read | written | code[masks + AWAITED * words + word];
        if (hasSteps) footprints[start + DEPENDS_ON * words + word] |= read;
      }
    }
  }

  private ask(enabled: Enabled, frozen: number): number {
    const { footprints, joint, lookAhead } = this;
    const { actorCount, maskWords: words } = this.cache;
    for (let word = 0; word < 2 * words; word++) joint[word] = 0;
    for (let actor = 0; actor < actorCount; actor++) {
      if (!(frozen & (1 << actor))) continue;
      for (let word = 0; word < 2 * words; word++) joint[word] |= footprints[ACTOR_MASKS * actor * words + word];
    }
    // Most conflicts are with a step that is enabled already.
    for (let actor = 0; actor < actorCount; actor++) {
      if (frozen & (1 << actor)) continue;
      for (let word = 0, start = ACTOR_MASKS * actor * words; word < words; word++) {
        const disturbs = footprints[start + WRITES * words + word] & joint[TOUCHES * words + word];
        const isDisturbed = footprints[start + DEPENDS_ON * words + word] & joint[WRITES * words + word];
        if (disturbs | isDisturbed) return actor;
      }
    }
    const result = lookAhead.firstConflict(enabled, frozen, joint);
    this.credit -= lookAhead.effort + COST_PER_QUESTION;
    return result;
  }
}
