// Nondeterminism for ordinary functions: run the function again for each way that its choices can go.

import { InputError } from '../../support/input-error.js';
import { LimitReached } from './errors.js';

/** Returns a number below `count`. */
export type Choose = (count: number) => number;

const MAX_OUTCOMES = 100_000;

export function everyOutcome<Result>(run: (choose: Choose) => Result): Result[] {
  const results: Result[] = [];
  const trail: { taken: number; count: number }[] = [];
  do {
    let depth = 0;
    const choose: Choose = (count) => {
      if (count < 1) throw new InputError('there is nothing to choose from. Give at least one option.');
      if (depth === trail.length) trail.push({ taken: 0, count });
      if (depth > MAX_OUTCOMES) throw new LimitReached('one step makes choices without end');
      return trail[depth++].taken;
    };
    if (results.push(run(choose)) > MAX_OUTCOMES)
      throw new LimitReached(`one choice has over ${MAX_OUTCOMES} outcomes`);
    while (trail.length > 0 && ++trail[trail.length - 1].taken >= trail[trail.length - 1].count) trail.pop();
  } while (trail.length > 0);
  return results;
}
