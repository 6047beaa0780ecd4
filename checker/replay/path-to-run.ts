import { impure } from '../model/repetition.js';
import type { Path } from '../search/outcome.js';
import { fairnessKey } from '../search/cache/step-cache.js';
import { sameState, type Move, type Run, type Semantics } from './semantics.js';

/** Finds the steps between the states that the fast search went through. */
export function pathToRun(semantics: Semantics, { states, fairness, loop }: Path): Run {
  const moves = states.slice(1).map((state, index): Move => {
    const steps = semantics.steps(states[index]);
    const step = steps.find(
      (candidate) =>
        !candidate.failure &&
        (fairness?.[index] === undefined || fairness[index] === fairnessKey(candidate.fairness)) &&
        sameState(semantics.take(states[index], candidate), state),
    );
    if (!step)
      throw impure(undefined, steps.length === 1 || semantics.system.nodes.length === 0 ? steps[0]?.source : undefined);
    return { step, state };
  });
  return { initial: states[0], moves, loop };
}
