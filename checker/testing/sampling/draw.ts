// Draws one run. Nobody knows beforehand how long a run will be, or where its stable writes fall. So it is first taken
// to its end with no fault. Then one of the faults that were on offer along the way is drawn, the run is taken back to
// there, and it goes on with that fault; and so on for each further one. Every version is judged.

import fc from 'fast-check';
import type { Coverage } from '../../search/coverage.js';
import type { Setup } from '../../model/setup.js';
import type { Step } from '../../model/system.js';
import { tastes, type Dice } from './dice.js';
import { drawProgram } from './programs.js';
import { randomScheduler } from './scheduler.js';
import type { Stages } from './stages.js';
import { budgetOf, isPartOfRecovery, writesStably } from './step-kinds.js';
import { Walk, type Walked } from './walk.js';

const FAULT_STYLES = fc.record({
  /** How much likelier a fault is beside a stable write, and during a recovery. */
  nearWrites: fc.constantFrom(1, 4, 16),
  inRecovery: fc.constantFrom(1, 4, 16),
  /** Each kind of place gets the same odds, however rarely it comes up. */
  byKind: fc.boolean(),
  /** The latest of so many draws is taken: the more that has happened, the more there is to lose. */
  lateness: fc.constantFrom(1, 1, 2, 4),
});
type FaultStyle = typeof FAULT_STYLES extends fc.Arbitrary<infer Style> ? Style : never;

/** So many steps after a crash, a restart or a notice count as recovery. */
const RECOVERY_STEPS = 4;
const MANY_STARTS = 2 ** 30;

export interface Bounds {
  setup: Setup;
  maxSteps: number;
  /** No program tells the nodes apart, so placements that differ by a renaming count once. */
  symmetric: boolean;
}

export interface Drawn extends Walked {
  /** The steps that it took to draw the run. */
  work: number;
}

export function drawRun(
  { setup, maxSteps, symmetric }: Bounds,
  stages: Stages,
  dice: Dice,
  coverage?: Coverage,
): Drawn {
  const stage = stages.at(setup, (_, options, distinct) => dice.pick(symmetric ? distinct : options));
  const { groups, nodes } = stage.system;
  const origin = { stage, program: drawProgram(stage, dice), start: dice.below(MANY_STARTS) };
  const walk = new Walk(origin, maxSteps, coverage);
  let scheduler = randomScheduler(dice, groups, nodes.length);
  let walked = walk.drive(scheduler);

  const budget = Object.values(setup.faults).reduce((sum, count) => sum + count, 0);
  const style = FAULT_STYLES.generate(dice.random, undefined).value;
  const taste = tastes(dice, dice.pick([0, 3]));
  let from = 0;
  for (let left = dice.chance(0.8) ? budget : dice.below(budget + 1); left > 0; left--) {
    if (walked.ending.kind === 'violated' || walked.ending.kind === 'error') break;
    const { places, weights } = faultPlaces(walk, from, style, taste);
    if (places.length === 0) break;
    // The earliest of as many draws as there are faults to come spreads them evenly.
    const drawOne = (): number => Math.max(...Array.from({ length: style.lateness }, () => dice.weighted(weights)));
    const { index, fault } =
      places[Math.min(...Array.from({ length: Math.min(left, walk.moves.length + 1) }, drawOne))];
    walk.rewind(index);
    if (dice.chance(0.5)) scheduler = randomScheduler(dice, groups, nodes.length);
    walked = walk.drive(() => (walk.moves.length === index ? fault : scheduler(walk)));
    from = index + 1;
  }
  return { ...walked, work: walk.taken };
}

interface Place {
  index: number;
  fault: Step;
}

/** Each fault that was on offer from the step `from` on, in the order of the run. */
function faultPlaces(
  { offers, moves }: Walk,
  from: number,
  style: FaultStyle,
  taste: (key: unknown) => number,
): { places: Place[]; weights: number[] } {
  const places: Place[] = [];
  const weights: number[] = [];
  const kinds: { count: number }[] = [];
  const kindsByName = new Map<string, { count: number }>();
  let lastRecovery = -Infinity;
  for (let index = from; index < offers.length; index++) {
    const previous = index > 0 ? moves[index - 1].step : undefined;
    if (previous && isPartOfRecovery(previous)) lastRecovery = index;
    const timely = index - lastRecovery < RECOVERY_STEPS ? style.inRecovery : 1;
    const writer = previous && writesStably(previous) ? previous.node : undefined;
    for (const { faults, steps } of offers[index]) {
      if (faults.length === 0) continue;
      const aboutToWrite = steps.some(writesStably);
      for (const fault of faults) {
        const nearWrite = aboutToWrite || (writer !== undefined && fault.node === writer);
        places.push({ index, fault });
        weights.push(timely * (nearWrite ? style.nearWrites : 1) * taste(budgetOf(fault)));
        if (!style.byKind) continue;
        const name = fault.node === previous?.node ? `${fault.covers} ${previous?.covers}` : `${fault.covers}`;
        const kind = kindsByName.get(name) ?? { count: 0 };
        kindsByName.set(name, kind);
        kind.count++;
        kinds.push(kind);
      }
    }
  }
  kinds.forEach(({ count }, place) => (weights[place] /= count));
  return { places, weights };
}
