// The goals and triggers of a protocol. Each is asked of every state, but most read few slots, so their answers are
// remembered by what they read, for as long as that pays.

import { LimitReached } from '../../model/errors.js';
import type { Reader } from '../../model/system.js';
import { DecisionTrees, Recorder, UNKNOWN } from '../cache/decision-tree.js';
import type { StepCache } from '../cache/step-cache.js';
import type { Goal } from './goals.js';

/** A test may remember so many answers, and one more for each few that it recalls. */
const FREE_ANSWERS = 500;
const RECALLS_PER_ANSWER = 8;

export class ProtocolTests {
  readonly goals: Goal[] = [];
  private readonly tests: { run: (reader: Reader) => boolean; tree: number; credit: number }[] = [];
  private readonly trees: DecisionTrees;

  constructor(private readonly cache: StepCache) {
    this.trees = new DecisionTrees(cache.slots);
    for (const check of cache.system.checks) {
      if (check.kind !== 'leads-to') continue;
      const { property, goal, trigger } = check;
      const isMet = (reader: Reader): boolean => {
        const judgement = goal.evaluate(reader);
        if (judgement.verdict === 'incomplete') throw new LimitReached(`"${property}" gave up: ${judgement.reason}`);
        return judgement.verdict !== 'violated';
      };
      this.goals.push({
        property,
        goal: this.add(isMet),
        trigger: trigger && this.add((reader) => trigger.evaluate(reader)),
      });
    }
  }

  get count(): number {
    return this.tests.length;
  }

  readonly meets = (number: number, state: Int32Array): boolean => {
    const { slots } = this.cache;
    const test = this.tests[number];
    const known = this.trees.recall(test.tree, state);
    if (known !== UNKNOWN) {
      test.credit++;
      return known === 1;
    }
    if (test.credit < RECALLS_PER_ANSWER)
      return test.run({ read: (slot, lens) => slots.view(slot, state[slot], lens) });
    const recorder = new Recorder(slots, state);
    const isMet = test.run(recorder);
    this.trees.remember(test.tree, state, recorder.reads, Number(isMet));
    test.credit -= RECALLS_PER_ANSWER;
    return isMet;
  };

  private add(run: (reader: Reader) => boolean): number {
    return this.tests.push({ run, tree: this.trees.plant(), credit: FREE_ANSWERS * RECALLS_PER_ANSWER }) - 1;
  }
}
