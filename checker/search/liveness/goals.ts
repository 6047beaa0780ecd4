// Judges the liveness properties on a finished graph, in their order. Helpers take them from the other end, and can only
// vouch for one that holds.

import { LimitReached } from '../../model/errors.js';
import type { FairnessClass } from '../../model/system.js';
import { fairnessKey } from '../cache/step-cache.js';
import type { Limits } from '../limits.js';
import type { Outcome, Path } from '../outcome.js';
import type { IdleHelpers } from '../sharing.js';
import { sharedCopy } from '../tables.js';
import { Answers } from './answers.js';
import { FairCycles, STATES_BETWEEN_CHECKS, type Lasso } from './fair-cycles.js';
import { Graph, type GraphMemory } from './graph.js';

/** `goal` and `trigger` are the numbers of tests. */
export interface Goal {
  property: string;
  goal: number;
  trigger: number | undefined;
}

/** A breadth-first search that has come to its end. The first `initialCount` states are the initial ones. */
export interface Explored {
  goals: Goal[];
  graph: Graph;
  /** By label. */
  fairness: FairnessClass[][];
  initialCount: number;
  answers: Answers;
  meets(test: number, number: number): boolean;
  stateOf(number: number): unknown[];
  pathTo(number: number): Path;
}

export interface GoalsInvitation extends Pick<Explored, 'goals' | 'fairness' | 'initialCount'> {
  graph: GraphMemory;
  tests: number;
  answers: ArrayBufferLike;
  /** By goal. */
  progress: Int32Array;
}

const [OPEN, TAKEN, SETTLED] = [0, 1, 2];
const ALREADY_SETTLED = Symbol('already settled');

export function* judgeGoals(explored: Explored, limits: Limits, helpers?: IdleHelpers): Generator<void, Outcome> {
  const { goals, graph, fairness, initialCount, answers } = explored;
  const meets = (test: number, number: number): boolean => answers.known(number, test) ?? explored.meets(test, number);
  const invitation = helpers && goals.length > 1 ? share(explored, limits) : undefined;
  const progress = invitation?.progress ?? new Int32Array(goals.length);
  const cycles = new FairCycles(graph, fairness, limits.reserve);
  try {
    for (const [index, goal] of goals.entries()) {
      if (invitation || index > 0) yield;
      Atomics.compareExchange(progress, index, OPEN, TAKEN);
      if (invitation) void helpers?.invite(invitation);
      // A helper may be at it already. Then the two race, since the helper may be dead.
      const lasso = lassoOf(cycles, { initialCount, meets, progress }, goal, index, limits);
      if (lasso) return { status: 'violated', property: goal.property, path: pathOf(lasso, explored) };
      Atomics.store(progress, index, SETTLED);
    }
    return { status: 'holds' };
  } finally {
    for (const index of goals.keys()) Atomics.store(progress, index, SETTLED);
  }
}

/** A helper's part. It runs none of the model's code. */
export function helpWithGoals(invitation: GoalsInvitation, limits: Limits): void {
  const { goals, fairness, initialCount, progress } = invitation;
  const answers = new Answers(invitation.tests, new Int32Array(invitation.answers));
  const meets = (test: number, number: number): boolean => {
    const answer = answers.known(number, test);
    if (answer === undefined) throw new LimitReached('a test has failed');
    return answer;
  };
  let cycles: FairCycles | undefined;
  try {
    for (let index = goals.length - 1; index >= 0; index--) {
      if (Atomics.compareExchange(progress, index, OPEN, TAKEN) !== OPEN) continue;
      // The first thread may need as much again, and must not reach the limit for a helper's sake.
      cycles ??= new FairCycles(Graph.join(invitation.graph), fairness, (bytes) => limits.reserve(2 * bytes));
      if (!lassoOf(cycles, { initialCount, meets, progress }, goals[index], index, limits))
        Atomics.store(progress, index, SETTLED);
    }
  } catch (thrown) {
    if (!(thrown instanceof LimitReached)) throw thrown;
  }
}

/** Undefined if the goal holds, or if another thread has settled it meanwhile. */
function lassoOf(
  cycles: FairCycles,
  { initialCount, meets, progress }: Pick<Explored, 'initialCount' | 'meets'> & { progress: Int32Array },
  { goal, trigger }: Goal,
  index: number,
  limits: Limits,
): Lasso | undefined {
  const mayGoOn = (): void => {
    if (Atomics.load(progress, index) === SETTLED) throw ALREADY_SETTLED;
    limits.enforce();
  };
  try {
    mayGoOn();
    return cycles.find(
      (number) => (trigger === undefined ? number < initialCount : meets(trigger, number)),
      (number) => meets(goal, number),
      mayGoOn,
    );
  } catch (thrown) {
    if (thrown === ALREADY_SETTLED) return undefined;
    throw thrown;
  }
}

function share({ goals, graph, fairness, initialCount, answers, meets }: Explored, limits: Limits): GoalsInvitation {
  answers.complete(graph.size, (test, number) => {
    if (number % STATES_BETWEEN_CHECKS === 0) limits.enforce();
    return meets(test, number);
  });
  limits.reserve(answers.all.byteLength);
  answers.all = sharedCopy(answers.all, graph.size * answers.words);
  return {
    goals,
    fairness,
    initialCount,
    graph: graph.share(limits.reserve),
    tests: answers.tests,
    answers: answers.all.buffer,
    progress: new Int32Array(new SharedArrayBuffer(4 * goals.length)),
  };
}

function pathOf({ states, labels, loop }: Lasso, { fairness, stateOf, pathTo }: Explored): Path {
  const stem = pathTo(states[0]).states.slice(0, -1);
  return {
    states: [...stem, ...states.map((number) => stateOf(number))],
    fairness: [...stem.map(() => undefined), ...labels.map((label) => fairnessKey(fairness[label]))],
    loop: stem.length + loop,
  };
}
