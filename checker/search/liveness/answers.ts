// What the goals and triggers, the *tests*, say of each state. Whoever expands a state may answer them for it, which
// spreads that work over the threads.

import { LimitReached, ModelError } from '../../model/errors.js';
import { Exhausted } from '../limits.js';
import { IntList, withRoom } from '../tables.js';

const [UNKNOWN, NO, YES] = [0, 1, 2];
/** Two bits for each. */
const ANSWERS_PER_WORD = 16;

export class Answers {
  /** For each state. */
  readonly words: number;

  constructor(
    readonly tests: number,
    public all: Int32Array = new Int32Array(0),
  ) {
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

  /** Asks of each of the first `count` states that has no answers yet. */
  complete(count: number, meets: (test: number, number: number) => boolean): void {
    const answers = new IntList();
    for (let number = 0; number < count; number++) {
      if (this.known(number, 0) !== undefined) continue;
      answers.length = 0;
      this.ask(answers, number, meets);
      this.enter(number, answers.items, 0);
    }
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
