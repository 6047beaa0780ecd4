// The plain form of a model: any transition system, as one slot and one group. That is for replaying and sampling:
// the exhaustive search, in `search/machine/`, calls a machine directly.

import { refuseExtra } from '../../support/extra-arguments.js';
import { encode, show } from '../../support/json-value.js';
import { InputError } from '../../support/input-error.js';
import { attempt, expectBoolean, kindOf } from './errors.js';
import { checkKind, checkShape, type Shape } from '../../support/shape.js';
import { refuseInherited } from './slips.js';
import {
  DEADLOCK,
  ENVIRONMENT,
  HOLDS,
  NO_TRIGGER,
  unmetGoal,
  violated,
  type Assumption,
  type Check,
  type FairnessClass,
  type Probe,
  type Step,
  type System,
} from './system.js';
import { Interner } from './values/interner.js';
import { Places, type Place } from './values/places.js';

type Test<State> = (state: State) => boolean;

export interface Machine<State = unknown> {
  name: string;
  description?: string;
  initial: readonly State[];
  next(state: State): readonly { action: string; state: State }[];
  invariants?: Record<string, Test<State>>;
  /** A state with no successor is a deadlock unless it is done. */
  done?: Test<State>;
  /** Each must be true in some state. */
  sometimes?: Record<string, Test<State>>;
  /** Each must become true in every fair run. */
  eventually?: Record<string, Test<State>>;
  /** In every fair run, a state that meets the first test is, or is followed by, one that meets the second. */
  leadsTo?: Record<string, readonly [Test<State>, Test<State>]>;
  /** Each entry picks a class of steps. With none, a run may stand still for ever in any state. */
  fairness?: readonly { strong?: boolean; steps(action: string, from: State): boolean }[];
}

/** Adds types to a machine. */
export function defineMachine<State>(machine: Machine<State>): Machine<State>;
export function defineMachine<State>(machine: Machine<State>, ...extra: unknown[]): Machine<State> {
  refuseExtra('defineMachine(machine)', extra);
  return machine;
}

const MACHINE: Shape = {
  name: '!string',
  description: 'string',
  initial: '!array',
  next: '!function',
  invariants: 'record',
  done: 'function',
  sometimes: 'record',
  eventually: 'record',
  leadsTo: 'record',
  fairness: 'array',
};

export function validateMachine(machine: Machine): void {
  checkShape('the machine', machine, MACHINE);
  const { invariants, sometimes, eventually, leadsTo } = machine;
  refuseInherited({ invariants, sometimes, eventually, leadsTo });
  if (machine.initial.length === 0) throw new InputError('"initial" is empty. Give at least one state.');
  for (const entry of machine.fairness ?? [])
    checkShape('an entry of "fairness"', entry, { strong: 'boolean', steps: '!function' });
  for (const [name, test] of [invariants, sometimes, eventually].flatMap((tests) => Object.entries(tests ?? {}))) {
    checkKind(`The property "${name}"`, test, 'function');
  }
  for (const [name, tests] of Object.entries(machine.leadsTo ?? {})) {
    if (Array.isArray(tests) && tests.length === 2 && tests.every((test) => typeof test === 'function')) continue;
    throw new InputError(`The property "${name}" must be a pair of functions: [trigger, goal].`);
  }
}

export function compileMachine(machine: Machine, isChecked: (property: string) => boolean): System {
  const values = new Interner();
  const initial = attempt('"initial"', undefined, () => machine.initial.map((state) => values.part(state, 'state')));
  const place = new Places().add(false);
  const checks = checksOf(machine, place);
  return {
    values,
    slots: [{ blank: initial[0], owner: ENVIRONMENT }],
    groups: [
      { owner: ENVIRONMENT, steps: (reader) => stepsOf(machine, values, place.show(reader.read(0)), reader.read(0)) },
    ],
    checks: checks.filter(({ property }) => isChecked(property)),
    properties: checks.map(({ property }) => property),
    rules: [],
    nodes: [],
    watched: [],
    oracles: new Set(),
    assumptions: () => assumptionsOf(machine),
    initial: () => initial.map((state) => [state]),
    snapshot: ([state]) => encode(place.show(state)),
    inFlight: () => [],
  };
}

function stepsOf(machine: Machine, values: Interner, from: unknown, like: unknown): Step[] {
  const steps: Step[] = [];
  forEachMove(machine, from, (name, state) => {
    const fairness = fairnessOf(machine, classesOf(machine, name, from));
    const edits = [{ slot: 0, value: values.part(state, 'state', like) }];
    steps.push({ name, edits, optional: false, fairness, events: [], source: machine.next });
  });
  return steps;
}

/** Calls `next`. What `visit` throws counts as its fault too. */
export function forEachMove(machine: Machine, from: unknown, visit: (action: string, state: unknown) => void): void {
  attempt('"next"', machine.next, () => {
    const moves: unknown = machine.next(from);
    if (typeof moves !== 'object' || moves === null || !(Symbol.iterator in moves))
      throw new InputError(`it must return an array of { action, state }, but it returned ${kindOf(moves)}.`);
    const list: unknown[] = Array.isArray(moves) ? moves : [...(moves as Iterable<unknown>)];
    for (let index = 0; index < list.length; index++) {
      const move = list[index];
      if (!isMove(move))
        throw new InputError('each successor must be { action, state }, with a string for the action.');
      visit(move.action, move.state);
    }
  });
}

const NO_CLASSES: readonly number[] = [];

/** The places in `fairness` of the classes that a step belongs to. */
export function classesOf({ fairness }: Machine, action: string, from: unknown): readonly number[] {
  if (!fairness) return NO_CLASSES;
  const classes: number[] = [];
  for (let index = 0; index < fairness.length; index++) {
    const { steps } = fairness[index];
    if (attempt('"fairness"', steps, () => expectBoolean(steps(action, from)))) classes.push(index);
  }
  return classes;
}

export function fairnessOf({ fairness = [] }: Machine, classes: readonly number[]): FairnessClass[] {
  return classes.map((index) => ({ name: String(index), strong: fairness[index].strong ?? false }));
}

function isMove(move: unknown): move is { action: string; state: unknown } {
  return (
    typeof move === 'object' && move !== null && 'state' in move && 'action' in move && typeof move.action === 'string'
  );
}

function assumptionsOf({ eventually, leadsTo, fairness = [] }: Machine): Assumption[] {
  if (Object.keys({ ...eventually, ...leadsTo }).length === 0 || fairness.length === 0) return [];
  const classes = fairness.map(({ strong }) => (strong ? 'strong' : 'weak'));
  return [
    { about: 'fairness', text: `only runs that are fair count, by the machine's classes (${classes.join(', ')})` },
  ];
}

function checksOf(machine: Machine, place: Place): Check[] {
  const probe = <Result>(
    name: string,
    test: Test<unknown>,
    finish: (met: boolean, state: unknown) => Result,
  ): Probe<Result> => ({
    cached: false,
    evaluate(reader) {
      const state = place.show(reader.read(0));
      return attempt(`"${name}"`, test, () => finish(expectBoolean(test(state)), state));
    },
  });
  const shown = (state: unknown): string => {
    const text = show(encode(state));
    return text.length <= 200 ? text : 'the last state';
  };
  const leadsTo = (property: string, goal: Test<unknown>, trigger?: Test<unknown>): Check => ({
    property,
    kind: 'leads-to',
    ifUntested: trigger && NO_TRIGGER,
    trigger: trigger && probe(property, trigger, Boolean),
    goal: probe(property, goal, (met) => (met ? HOLDS : unmetGoal(property, trigger !== undefined))),
  });
  return [
    ...Object.entries(machine.invariants ?? {}).map(([property, test]): Check => ({
      property,
      kind: 'always',
      probe: probe(property, test, (met, state) =>
        met ? HOLDS : violated(`The invariant "${property}" is false in ${shown(state)}.`),
      ),
    })),
    ...Object.entries(machine.sometimes ?? {}).map(([property, test]): Check => ({
      property,
      kind: 'sometimes',
      probe: probe(property, test, Boolean),
    })),
    ...Object.entries(machine.eventually ?? {}).map(([property, goal]) => leadsTo(property, goal)),
    ...Object.entries(machine.leadsTo ?? {}).map(([property, [trigger, goal]]) => leadsTo(property, goal, trigger)),
    {
      property: DEADLOCK,
      kind: 'at-end',
      probe: probe('done', machine.done ?? (() => false), (met, state) =>
        met ? HOLDS : violated(`No step is left to take in ${shown(state)}, and it is not done.`),
      ),
    },
  ];
}
