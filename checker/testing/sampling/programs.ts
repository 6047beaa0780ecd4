// Draws the shape of a program: how many blocks each node runs. As in the exhaustive search, the blocks stay holes, and
// the step that fills one names it. So a step that is dropped from a run takes its operation with it.

import { HOLE, STAR, type Pattern } from '../../model/protocol/workload.js';
import { tastes, type Dice } from './dice.js';
import type { Stage } from './stages.js';

function patternsOf({ programs, setup }: Stage): Pattern[] {
  const hasWorkload = programs !== undefined && (programs.runners.length > 0 || setup.program !== undefined);
  return hasWorkload ? programs.patterns(setup.program) : [];
}

/** Undefined if the model has no workload. */
export function drawProgram(stage: Stage, dice: Dice): Pattern | undefined {
  const { programs } = stage;
  const patterns = patternsOf(stage);
  if (!programs || patterns.length === 0) return undefined;
  const pattern = dice.pick(patterns);
  const taste = tastes(dice, dice.pick([0, 0, 1, 3]));
  const weights = Array.from({ length: programs.starCount(pattern) }, (_, star) => taste(star));
  const counts = weights.map(() => 0);
  // A long program holds short ones, but what is judged at the end can be mended by a later operation.
  const size = dice.chance(0.7) ? programs.size : Math.ceil(dice.fraction() * programs.size);
  for (let block = 0; block < size && counts.length > 0; block++) counts[dice.weighted(weights)]++;
  return programs.expand(pattern, counts);
}

/** Whether the workload stands for this program. A smaller one that it does not, such as half a barrier, proves nothing. */
export function admits(stage: Stage, program: Pattern | undefined): boolean {
  const { programs } = stage;
  const patterns = patternsOf(stage);
  if (!programs || !program) return patterns.length === 0;
  const canChoose = (place: number): boolean => programs.blocksOf(programs.runners[place]).size > 0;
  return patterns.some(
    (pattern) =>
      pattern.length === program.length &&
      program.flat().length - pattern.flat().filter((name) => name !== STAR).length <= programs.size &&
      pattern.every((names, place) => matches(names, program[place], canChoose(place))),
  );
}

function matches(pattern: string[], program: string[], canChoose: boolean): boolean {
  let ends = new Set([0]);
  for (const name of pattern) {
    if (name !== STAR) ends = new Set([...ends].filter((end) => program[end] === name).map((end) => end + 1));
    else for (const end of ends) if (canChoose && program[end] === HOLE) ends.add(end + 1);
  }
  return ends.has(program.length);
}
