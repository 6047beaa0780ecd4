// Finds impure functions by running them again.

import { blame, ModelError, type UserFunction } from './errors.js';
import type { Group, Reader, Step } from './system.js';
import { sameData } from './values/collections.js';
import { withLoans } from './values/places.js';

export function impure(what = 'A function of the model', culprit?: UserFunction): ModelError {
  const fix = 'It must depend on its arguments alone: not on random numbers, the clock, or variables outside it.';
  return new ModelError(`${what} gives different results for the same input. ${fix}`, culprit);
}

/** Throws unless the group gives these steps again, and leaves alone what is read-only. */
export function repeat(group: Group, reader: Reader, steps: Step[]): void {
  const { result: again, loans } = withLoans(() => group.steps(reader));
  const odd = steps.find((step, index) => !sameStep(step, again.at(index))) ?? again.at(steps.length);
  const suspect = odd ?? steps.find(({ source }) => source);
  const what = suspect && `the step "${suspect.name}"`;
  if (loans.some(({ entry, value }) => !sameData(value, entry.value)))
    throw blame(what ?? 'a guard', suspect?.source, new TypeError('it wrote to a value that is frozen'));
  if (odd) throw impure(`The step "${odd.name}"`, odd.source);
}

function sameStep(first: Step, second: Step | undefined): boolean {
  if (!second || first.name !== second.name || first.edits.length !== second.edits.length) return false;
  return (
    first.failure?.property === second.failure?.property &&
    first.edits.every((edit, index) => {
      const other = second.edits[index];
      return edit.slot === other.slot && edit.operation === other.operation && Object.is(edit.value, other.value);
    })
  );
}
