// Judges one infinite run from the definitions, apart from the search that found it.

import type { FairnessClass } from '../model/system.js';
import { sameState, statesOf, type Broken, type Run, type Semantics } from './semantics.js';

export function brokenByLasso(semantics: Semantics, run: Run): Broken | undefined {
  const states = statesOf(run);
  const loop = run.loop ?? run.moves.length;
  if (!sameState(states[loop], states[states.length - 1]) || !isFair(semantics, run, loop)) return undefined;
  for (const check of semantics.system.checks) {
    if (check.kind !== 'leads-to') continue;
    const goals = states.map((state) => semantics.evaluate(check.goal, state));
    const firstUnmet = goals.findLastIndex(({ verdict }) => verdict !== 'violated') + 1;
    const { trigger } = check;
    const triggered = trigger
      ? states.slice(firstUnmet).some((state) => semantics.evaluate(trigger, state))
      : firstUnmet === 0;
    const violation = goals[loop];
    if (firstUnmet <= loop && triggered && violation.verdict === 'violated')
      return { property: check.property, violation };
  }
  return undefined;
}

function isFair(semantics: Semantics, run: Run, loop: number): boolean {
  const states = statesOf(run).slice(loop);
  const taken = run.moves
    .slice(loop)
    .flatMap(({ step, state }, index) =>
      sameState(states[index], state) ? [] : step.fairness.map(({ name }) => name),
    );
  const enabled = states.map((state): FairnessClass[] =>
    semantics.steps(state).flatMap((step) => (sameState(state, semantics.take(state, step)) ? [] : step.fairness)),
  );
  return enabled
    .flat()
    .every(
      ({ name, strong }) =>
        taken.includes(name) || (!strong && enabled.some((classes) => classes.every((it) => it.name !== name))),
    );
}
