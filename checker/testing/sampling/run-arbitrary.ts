// The runs of a model as a fast-check arbitrary, and the loop that tests them.

import { randomInt } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { InputError } from '../../../support/input-error.js';
import type { Model } from '../../model/model.js';
import { requireProperties } from '../../model/property-names.js';
import type { Coverage } from '../../search/coverage.js';
import { CutOff, unlessExhausted, type Limits } from '../../search/limits.js';
import { resolveSetup, SETUP_OPTIONS, type SetupOptions } from '../../model/setup.js';
import { Dice } from './dice.js';
import { drawRun, type Bounds, type Drawn } from './draw.js';
import { Randoms } from './randoms.js';
import { Shrinker } from './shrink.js';
import { Stages } from './stages.js';

export interface RunOptions extends SetupOptions {
  /** A run is cut off after so many steps. */
  maxSteps?: number;
}

export interface DrawOptions extends RunOptions {
  /** By default, a random one. */
  seed?: number;
  runs?: number;
  maxSeconds?: number;
  signal?: { readonly aborted: boolean };
}

export const RUN_OPTIONS = { ...SETUP_OPTIONS, maxSteps: 'count' };
export const DRAW_OPTIONS = { ...RUN_OPTIONS, seed: 'count', runs: 'count', maxSeconds: 'number', signal: 'signal' };

const DEFAULT_MAX_STEPS = 5000;
/** So many placements are asked whether they know a property before its name is refused. */
const PLACEMENTS_ASKED = 8;

export class RunArbitrary extends fc.Arbitrary<Drawn> {
  readonly stages: Stages;
  readonly bounds: Bounds;

  constructor(model: Model, options: DrawOptions, limits?: Limits) {
    super();
    this.stages = new Stages(limits);
    for (const name of ['runs', 'maxSteps'] as const)
      if (options[name] === 0) throw new InputError(`"${name}" must be at least 1, or nothing would be tested.`);
    const setup = resolveSetup(model, options);
    const some = Array.from({ length: PLACEMENTS_ASKED }, (_, turn) =>
      this.stages.at(setup, (_, __, distinct) => distinct[turn % distinct.length]),
    );
    requireProperties(setup, some);
    const symmetric = !some.some(({ programs }) => programs?.tellsNodesApart(setup.program));
    this.bounds = { setup, maxSteps: options.maxSteps ?? DEFAULT_MAX_STEPS, symmetric };
  }

  draw(random: fc.Random, coverage?: Coverage): Drawn {
    return drawRun(this.bounds, this.stages, new Dice(random), coverage);
  }

  generate(random: fc.Random): fc.Value<Drawn> {
    return new fc.Value(this.draw(random), undefined);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- fast-check asks for a type predicate.
  canShrinkWithoutContext(_: unknown): _ is Drawn {
    return false;
  }

  shrink(drawn: Drawn): fc.Stream<fc.Value<Drawn>> {
    return new fc.Stream(new Shrinker(drawn, this.stages, true).candidates())
      .filter(({ ending }) => ending.kind !== 'error')
      .map((walked) => new fc.Value({ ...walked, work: 0 }, undefined));
  }
}

export interface Tried {
  seed: number;
  runs: number;
  /** Why fewer runs were tried than were asked for. */
  stopped?: string;
}

export function seedOf({ seed = randomInt(2 ** 31) }: DrawOptions): number {
  return seed;
}

/** Draws runs until `goesOn` says no, or a limit is reached. Throws `CutOff` if the model does not return. */
export async function tryRuns(
  arbitrary: RunArbitrary,
  { seed, runs }: Tried,
  limits: Limits,
  goesOn: (drawn: Drawn) => Promise<boolean>,
): Promise<Tried> {
  const randoms = new Randoms(seed);
  const tried: Tried = { seed, runs: 0 };
  try {
    while (tried.runs < runs) {
      const drawn = limits.within(() => arbitrary.draw(randoms.forRun(tried.runs)));
      tried.runs++;
      if (!(await goesOn(drawn))) break;
      // Lets a signal in.
      await setImmediate();
    }
    return tried;
  } catch (thrown) {
    if (thrown instanceof CutOff) throw thrown;
    return { ...tried, stopped: unlessExhausted(thrown).message };
  }
}
