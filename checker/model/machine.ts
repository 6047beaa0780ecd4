// The plain form of a model: any transition system, as one slot and one group.

import { encode, show } from '../../support/json-value.js';
import { InputError } from '../../support/input-error.js';
import { attempt, expectBoolean, kindOf, ModelError } from './errors.js';
import { checkKind, checkShape, type Shape } from '../../support/shape.js';
import {
  DEADLOCK,
  ENVIRONMENT,
  HOLDS,
  unmetGoal,
  violated,
  type Check,
  type Probe,
  type Step,
  type System,
} from './system.js';
import { copy, dataProblem } from './values/data.js';
import { Interner, notData } from './values/interner.js';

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
export function defineMachine<State>(machine: Machine<State>): Machine<State> {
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

/** So many calls get the slow tests too: for what freezing misses in sloppy mode, and for keys that are symbols. */
const AUDITED_CALLS = 500;

export function validateMachine(machine: Machine): void {
  checkShape('the machine', machine, MACHINE);
  if (machine.initial.length === 0) throw new InputError('"initial" is empty. Give at least one state.');
  for (const entry of machine.fairness ?? [])
    checkShape('an entry of "fairness"', entry, { strong: 'boolean', steps: '!function' });
  for (const [name, test] of [machine.invariants, machine.sometimes, machine.eventually].flatMap((tests) =>
    Object.entries(tests ?? {}),
  )) {
    checkKind(`The property "${name}"`, test, 'function');
  }
  for (const [name, tests] of Object.entries(machine.leadsTo ?? {})) {
    if (Array.isArray(tests) && tests.length === 2 && tests.every((test) => typeof test === 'function')) continue;
    throw new InputError(`The property "${name}" must be a pair of functions: [trigger, goal].`);
  }
}

export function compileMachine(machine: Machine, isChecked: (property: string) => boolean): System {
  const values = new Interner();
  const initial = attempt('"initial"', undefined, () =>
    machine.initial.map((state) => values.canonical(state, 'state')),
  );
  const checks = checksOf(machine);
  let calls = 0;
  return {
    values,
    slots: [{ blank: initial[0], owner: ENVIRONMENT }],
    groups: [
      { owner: ENVIRONMENT, steps: (reader) => stepsOf(machine, values, reader.read(0), calls++ < AUDITED_CALLS) },
    ],
    checks: checks.filter(({ property }) => isChecked(property)),
    properties: checks.map(({ property }) => property),
    rules: [],
    nodes: [],
    watched: [],
    initial: () => initial.map((state) => [state]),
    snapshot: ([state]) => encode(state),
    inFlight: () => [],
  };
}

function stepsOf(machine: Machine, values: Interner, from: unknown, audited: boolean): Step[] {
  return attempt('"next"', machine.next, () => {
    const moves: unknown = machine.next(from);
    const list =
      typeof moves === 'object' && moves !== null && Symbol.iterator in moves
        ? [...(moves as Iterable<unknown>)]
        : undefined;
    if (!list) throw new InputError(`it must return an array of { action, state }, but it returned ${kindOf(moves)}.`);
    if (audited) auditInput(machine, values, from);
    return list.map((move): Step => {
      if (!isMove(move))
        throw new InputError('each successor must be { action, state }, with a string for the action.');
      const problem = audited ? dataProblem(move.state, 'state') : undefined;
      if (problem) throw notData(problem);
      const fairness = (machine.fairness ?? []).flatMap(({ steps, strong = false }, index) =>
        attempt('"fairness"', steps, () => expectBoolean(steps(move.action, from)))
          ? [{ name: String(index), strong }]
          : [],
      );
      const edits = [{ slot: 0, value: values.canonical(move.state, 'state', from) }];
      return { name: move.action, edits, optional: false, fairness, happenings: [], source: machine.next };
    });
  });
}

function isMove(move: unknown): move is { action: string; state: unknown } {
  return (
    typeof move === 'object' && move !== null && 'state' in move && 'action' in move && typeof move.action === 'string'
  );
}

function auditInput(machine: Machine, values: Interner, state: unknown): void {
  const input = copy(state);
  Array.from(machine.next(input));
  if (Object.is(values.canonical(input), state)) return;
  throw new ModelError('"next" mutates its input. Its input is read-only: change a copy instead.', machine.next);
}

function checksOf(machine: Machine): Check[] {
  const probe = <Result>(
    name: string,
    test: Test<unknown>,
    finish: (met: boolean, state: unknown) => Result,
  ): Probe<Result> => ({
    cached: false,
    evaluate: (reader) => attempt(`"${name}"`, test, () => finish(expectBoolean(test(reader.read(0))), reader.read(0))),
  });
  const shown = (state: unknown): string => {
    const text = show(encode(state));
    return text.length <= 200 ? text : 'the last state';
  };
  const leadsTo = (property: string, goal: Test<unknown>, trigger?: Test<unknown>): Check => ({
    property,
    kind: 'leads-to',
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
