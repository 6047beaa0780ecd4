// Judges the liveness properties on a finished graph. A goal or a trigger is a *test*, and whoever expands a state may
// answer the tests for it, which spreads that work over the threads.

import { LimitReached, ModelError } from '../../model/errors.js';
import type { FairnessClass } from '../../model/system.js';
import { fairnessKey } from '../cache/step-cache.js';
import { Exhausted, type Limits } from '../limits.js';
import type { Outcome, Path } from '../outcome.js';
import { withRoom, type IntList } from '../tables.js';
import { FairCycles } from './fair-cycles.js';
import type { Graph } from './graph.js';

/** `goal` and `trigger` are the numbers of tests. */
export interface Goal {
  property: string;
  goal: number;
  trigger: number | undefined;
}

const [UNKNOWN, NO, YES] = [0, 1, 2];
/** Two bits for each. */
const ANSWERS_PER_WORD = 16;

export class Answers {
  /** For each state. */
  readonly words: number;
  private all: Int32Array = new Int32Array(0);

  constructor(private readonly tests: number) {
    this.words = Math.ceil(tests / ANSWERS_PER_WORD);
  }

  /** Appends a state's answers to its expansion. A test that fails stays open, since its answer may never be needed. */
  ask<State>(expansion: IntList, state: State, meets: (test: number, state: State) => boolean): void {
    for (let test = 0; test < this.tests; test++) {
      if (test % ANSWERS_PER_WORD === 0) expansion.push(0);
      try {
        expansion.items[expansion.length - 1] |= (meets(test, state) ? YES : NO) << shiftOf(test);
      } catch (thrown) {
        if (thrown instanceof Exhausted || !(thrown instanceof ModelError || thrown instanceof LimitReached))
          throw thrown;
      }
    }
  }

  /** Keeps what `ask` has appended at `start`. */
  enter(number: number, expansion: Int32Array, start: number): void {
    const { words } = this;
    this.all = withRoom(this.all, (number + 1) * words);
    for (let word = 0; word < words; word++) this.all[number * words + word] = expansion[start + word];
  }

  known(number: number, test: number): boolean | undefined {
    const at = number * this.words + Math.floor(test / ANSWERS_PER_WORD);
    const answer = at < this.all.length ? (this.all[at] >> shiftOf(test)) & 3 : UNKNOWN;
    return answer === UNKNOWN ? undefined : answer === YES;
  }
}

function shiftOf(test: number): number {
  return 2 * (test % ANSWERS_PER_WORD);
}

/** A breadth-first search that has come to its end. The first `initialCount` states are the initial ones. */
export interface Explored {
  graph: Graph;
  /** By label. */
  fairness: FairnessClass[][];
  initialCount: number;
  answers: Answers;
  meets(test: number, number: number): boolean;
  stateOf(number: number): unknown[];
  pathTo(number: number): Path;
}

export function judgeGoals(goals: Goal[], explored: Explored, limits: Limits): Outcome {
  const { graph, fairness, initialCount, answers } = explored;
  const cycles = new FairCycles(graph, fairness, limits);
  const meets = (test: number, number: number): boolean => answers.known(number, test) ?? explored.meets(test, number);
  for (const { property, trigger, goal } of goals) {
    const lasso = cycles.find(
      (number) => (trigger === undefined ? number < initialCount : meets(trigger, number)),
      (number) => meets(goal, number),
    );
    if (!lasso) continue;
    const stem = explored.pathTo(lasso.states[0]).states.slice(0, -1);
    const path = {
      states: [...stem, ...lasso.states.map((number) => explored.stateOf(number))],
      fairness: [...stem.map(() => undefined), ...lasso.labels.map((label) => fairnessKey(fairness[label]))],
      loop: stem.length + lasso.loop,
    };
    return { status: 'violated', property, path };
  }
  return { status: 'holds' };
}
