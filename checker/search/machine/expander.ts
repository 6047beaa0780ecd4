// Judges one state of a machine and lists its successors. Any thread can do it for any state.

import { attempt, blame, expectBoolean, type UserFunction } from '../../model/errors.js';
import { classesOf, forEachMove, type Machine } from '../../model/machine.js';
import { impure } from '../../model/repetition.js';
import { DEADLOCK, type System } from '../../model/system.js';
import { thaw, type Part } from '../../model/values/entry.js';
import type { Coverage } from '../coverage.js';
import { Answers } from '../liveness/answers.js';
import type { Goal } from '../liveness/goals.js';
import { IntList } from '../tables.js';
import type { Codec } from './codec.js';
import { objectOf } from './decoder.js';

interface Test {
  property: string;
  /** As errors name it. */
  what: string;
  run: (state: unknown) => boolean;
}

/** What `next` gave for a state, kept so that the call can be repeated. */
export interface Call {
  code: number;
  actions: string[];
  targets: number[];
}

export class Expander {
  readonly goals: Goal[] = [];
  readonly answers: Answers;
  /**
   * Of the last state: its `answers`, and then its steps. A step is the code of its target,
   * followed, if there is any liveness property, by the code of the list of its fairness classes.
   */
  readonly expansion = new IntList();
  /** The last state was the first here to meet a `sometimes` property or a trigger. */
  hasNews = false;

  private readonly goalsAndTriggers: Test[] = [];
  private readonly invariants: Test[];
  private readonly done: Test | undefined;
  /** Each is dropped once a state has met it. */
  private readonly wanted: { test: Test; seen: Set<string> }[];

  constructor(
    private readonly machine: Machine,
    { checks }: System,
    private readonly codec: Codec,
    { reached, asked }: Coverage,
  ) {
    const checked = new Set(checks.map(({ property }) => property));
    const entries = <Value>(all: Record<string, Value> = {}): [string, Value][] =>
      Object.entries(all).filter(([property]) => checked.has(property));
    const testOf = ([property, run]: [string, Test['run']]): Test => ({ property, what: `"${property}"`, run });
    const placeOf = (property: string, run: Test['run']): number =>
      this.goalsAndTriggers.push(testOf([property, run])) - 1;
    this.invariants = entries(machine.invariants).map(testOf);
    this.done = checked.has(DEADLOCK) ? testOf(['done', machine.done ?? (() => false)]) : undefined;
    this.wanted = entries(machine.sometimes).map((entry) => ({ test: testOf(entry), seen: reached }));
    for (const [property, goal] of entries(machine.eventually))
      this.goals.push({ property, goal: placeOf(property, goal), trigger: undefined });
    for (const [property, [trigger, goal]] of entries(machine.leadsTo)) {
      this.goals.push({ property, goal: placeOf(property, goal), trigger: placeOf(property, trigger) });
      this.wanted.push({ test: testOf([property, trigger]), seen: asked });
    }
    this.answers = new Answers(this.goalsAndTriggers.length);
  }

  readonly meets = (test: number, state: unknown): boolean => passes(this.goalsAndTriggers[test], state);

  /** The first property that the state breaks; or else it fills `expansion`, and the `call` if there is one. */
  expand(code: number, call?: Call): string | undefined {
    const { expansion, answers } = this;
    const decoded = this.codec.decode(code);
    const state = objectOf(decoded);
    this.witness(state);
    for (const invariant of this.invariants) if (!passes(invariant, state)) return invariant.property;
    expansion.length = 0;
    answers.ask(expansion, state, this.meets);
    this.listSteps(state, decoded, call);
    return expansion.length === answers.words && this.done && !passes(this.done, state) ? DEADLOCK : undefined;
  }

  /** Throws unless `next` gives the same again for a copy, and leaves it alone: in sloppy mode, freezing hides a write. */
  repeat({ code, actions, targets }: Call): void {
    const { machine, codec } = this;
    const decoded = codec.decode(code);
    const copy = thaw(decoded);
    let count = 0;
    let odd: string | undefined;
    forEachMove(machine, copy, (action, next) => {
      const target = codec.encode(next, decoded);
      if (action !== actions[count] || target !== targets[count]) odd ??= actions.at(count) ?? action;
      count++;
    });
    odd ??= actions.at(count);
    const culprit: UserFunction = machine.next;
    if (attempt('"next"', culprit, () => codec.encode(copy, decoded)) !== code) {
      const suspect = odd ?? actions.at(0);
      const what = suspect === undefined ? '"next"' : `the step "${suspect}"`;
      throw blame(what, culprit, new TypeError('it wrote to a value that is frozen'));
    }
    if (odd !== undefined) throw impure(`The step "${odd}"`, culprit);
  }

  private witness(state: unknown): void {
    const { wanted } = this;
    this.hasNews = false;
    for (let index = wanted.length - 1; index >= 0; index--) {
      const { test, seen } = wanted[index];
      if (!passes(test, state)) continue;
      seen.add(test.property);
      wanted.splice(index, 1);
      this.hasNews = true;
    }
  }

  private listSteps(state: unknown, decoded: Part, call: Call | undefined): void {
    const { machine, codec, expansion } = this;
    const isLabelled = this.goals.length > 0;
    forEachMove(machine, state, (action, next) => {
      const classes = classesOf(machine, action, state);
      const target = codec.encode(next, decoded);
      expansion.push(target);
      if (isLabelled) expansion.push(codec.encodeIntegers(classes));
      call?.actions.push(action);
      call?.targets.push(target);
    });
  }
}

/** An impure function is most likely caught early, so later calls are seldom repeated. */
export function callToRepeat(number: number, code: number): Call | undefined {
  const isDue = number < 200 || number % (number < 100_000 ? 32 : 256) === 0;
  return isDue ? { code, actions: [], targets: [] } : undefined;
}

function passes({ what, run }: Test, state: unknown): boolean {
  return attempt(what, run, () => expectBoolean(run(state)));
}
