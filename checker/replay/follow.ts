// Follows steps by name. Enabled steps may share a name, so this is a search: it tries each, and prefers a run that
// breaks a property.

import { LimitReached, ModelError } from '../model/errors.js';
import type { Step } from '../model/system.js';
import { brokenByLasso } from './lasso.js';
import type { Broken, Move, Run, Semantics, State } from './semantics.js';

export interface Script {
  names: readonly string[];
  loop?: number;
}

export type Followed =
  /** The run stops at the violation, which may come before the script's end. */
  | { status: 'violated'; run: Run; broken: Broken }
  | { status: 'passed'; run: Run }
  /** No way of taking the earlier steps enables the one at `index`. */
  | { status: 'stuck'; index: number; enabled: string[] }
  | { status: 'error'; run: Run; error: ModelError };

interface Position {
  state: State;
  depth: number;
  step?: Step;
  previous?: Position;
}

const MAX_DETOURS = 200_000;

export function scriptOf({ moves, loop }: Run): Script {
  return { names: moves.map(({ step }) => step.name), loop };
}

export function follow(semantics: Semantics, initial: State[], { names, loop }: Script): Followed {
  const pending: Position[] = initial.map((state) => ({ state, depth: 0 })).reverse();
  const seen = new Set<string>();
  let best: Followed = { status: 'stuck', index: -1, enabled: [] };
  let visits = 0;
  for (let position = pending.pop(); position; position = pending.pop()) {
    const { state, depth, step } = position;
    if (++visits > names.length + MAX_DETOURS) throw new LimitReached('too many steps of the trace share their names');
    try {
      const failure = step?.failure;
      let broken = failure
        ? { property: failure.property, violation: { reason: failure.reason } }
        : semantics.broken(state);
      if (broken) return { status: 'violated', run: runTo(position), broken };
      // Whether a lasso is wrong depends on the whole run, so its positions cannot be merged.
      const key = `${depth}:${semantics.key(state)}`;
      if (loop === undefined && seen.has(key)) continue;
      seen.add(key);
      const steps = semantics.steps(state);
      broken = semantics.brokenAtEnd(state, steps);
      if (broken) return { status: 'violated', run: runTo(position), broken };
      if (depth === names.length) {
        const run = runTo(position);
        broken = loop === undefined ? undefined : brokenByLasso(semantics, { ...run, loop });
        if (broken) return { status: 'violated', run: { ...run, loop }, broken };
        if (best.status === 'stuck') best = { status: 'passed', run };
        continue;
      }
      const named = steps.filter(({ name }) => name === names[depth]);
      if (named.length === 0 && best.status === 'stuck' && depth > best.index) {
        best = { status: 'stuck', index: depth, enabled: [...new Set(steps.map(({ name }) => name))] };
      }
      for (const next of named.reverse()) {
        pending.push({ state: semantics.take(state, next), depth: depth + 1, step: next, previous: position });
      }
    } catch (thrown) {
      if (!(thrown instanceof ModelError)) throw thrown;
      best = { status: 'error', run: runTo(position), error: thrown };
    }
  }
  return best;
}

function runTo(last: Position): Run {
  const moves: Move[] = [];
  let position = last;
  for (; position.step && position.previous; position = position.previous)
    moves.push({ step: position.step, state: position.state });
  return { initial: position.state, moves: moves.reverse() };
}

/** Drops steps until every one that is left is needed. After each attempt, it yields the best run so far. */
export function* dropSpareSteps(
  semantics: Semantics,
  initial: State[],
  found: { run: Run; broken: Broken },
): Generator<typeof found, void> {
  let best = found;
  for (let shrunk = true; shrunk;) {
    shrunk = false;
    for (let index = best.run.moves.length - 1; index >= 0; index--) {
      const { names, loop } = scriptOf(best.run);
      if (index >= names.length) continue;
      const shorter = { names: names.toSpliced(index, 1), loop: loop !== undefined && index < loop ? loop - 1 : loop };
      const followed = follow(semantics, initial, shorter);
      if (followed.status === 'violated') [best, shrunk] = [followed, true];
      yield best;
    }
  }
}
