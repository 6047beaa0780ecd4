// Judges one state of a protocol and lists all its successors.

import { EDIT_COUNT, FAILS, FAIRNESS, STEP_COUNT, STEP_HEADER, type StepCache } from '../cache/step-cache.js';
import { Enabled } from '../enabled.js';
import { Answers } from '../liveness/answers.js';
import { ProtocolTests } from '../liveness/protocol-tests.js';
import type { StateChecks } from '../state-checks.js';
import { copyKey } from '../store/packing.js';
import { IntList, withRoom } from '../tables.js';

// An expansion is this header, then the answers if it has them, then a key and a fairness label for each step.
/** The length of its keys. */
export const WORDS = 0;
/** 1 if a run may end in the state, short of a liveness goal. */
export const ENDS_SHORT = 1;
export const FIRST_STEP = 2;
export const HEADER = 3;

/** With no property, a step breaks an assertion. */
export interface Breach {
  property: string | undefined;
}

export class Expander {
  readonly expansion = new IntList();
  readonly tests: ProtocolTests;
  readonly answers: Answers;
  private readonly enabled: Enabled;
  /** Once is enough. */
  private hasEndedShort = false;

  constructor(
    private readonly cache: StepCache,
    private readonly checks: StateChecks,
    /** The first state that gets the early checks. */
    private readonly earlyFrom: number,
    /** Whether it answers the liveness tests too. */
    private readonly asks: boolean,
  ) {
    this.enabled = new Enabled(cache);
    this.tests = new ProtocolTests(cache);
    this.answers = new Answers(this.tests.count);
  }

  /** Valid until the next call. */
  unpack(keys: Int32Array, start: number, words: number): Int32Array {
    this.cache.slots.packing.unpack(keys, start, words, this.enabled.state);
    return this.enabled.state;
  }

  /** Fills `expansion`, unless the state is wrong. Its key has `words` words. */
  expand(number: number, keys: Int32Array, start: number, words: number): Breach | undefined {
    const { enabled, checks, expansion } = this;
    const state = this.unpack(keys, start, words);
    let property = checks.visit(state) ?? (number >= this.earlyFrom ? checks.visitEarly(state) : undefined);
    if (property !== undefined) return { property };
    enabled.collect();
    const { mayEnd } = enabled;
    if (mayEnd) property = checks.visitEnd(state);
    if (property !== undefined || enabled.flags & FAILS) return { property };
    if (mayEnd) this.hasEndedShort ||= checks.endsShortOfGoal(state);

    expansion.length = HEADER;
    if (this.asks) this.answers.ask(expansion, state, this.tests.meets);
    expansion.items[ENDS_SHORT] = Number(this.hasEndedShort);
    expansion.items[FIRST_STEP] = expansion.length;
    while (!this.listSteps(keys, start, words));
    return undefined;
  }

  /** False if the keys grew longer meanwhile. */
  private listSteps(keys: Int32Array, start: number, given: number): boolean {
    const { cache, expansion } = this;
    const { leaves, count, state } = this.enabled;
    const { words } = cache.slots.packing;
    const code = cache.code.items;
    let end = expansion.items[FIRST_STEP];
    for (let at = 0; at < count; at++) {
      const steps = code[leaves[at] + STEP_COUNT];
      const items = (expansion.items = withRoom(expansion.items, end + steps * (words + 1)));
      for (let step = leaves[at] + cache.firstStep, left = steps; left > 0; left--) {
        copyKey(keys, start, items, end, given);
        for (let word = given; word < words; word++) items[end + word] = 0;
        cache.editKey(step, state, items, end);
        items[end + words] = code[step + FAIRNESS];
        end += words + 1;
        step += STEP_HEADER + 2 * code[step + EDIT_COUNT];
      }
    }
    expansion.length = end;
    expansion.items[WORDS] = words;
    return words === cache.slots.packing.words;
  }
}
