// The runs of a model as a fast-check arbitrary, and the loop that tests them.

import { randomInt } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { InputError } from '../../../support/input-error.js';
import { LimitReached } from '../../model/errors.js';
import type { Model } from '../../model/model.js';
import { requireProperties } from '../../model/property-names.js';
import type { Coverage } from '../../search/coverage.js';
import type { Limits } from '../../search/limits.js';
import { resolveSetup, SETUP_OPTIONS, type SetupOptions } from '../../model/setup.js';
import { Dice } from './dice.js';
import { drawRun, type Bounds, type Drawn } from './draw.js';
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
const MILLISECONDS_BETWEEN_PAUSES = 40;

export class RunArbitrary extends fc.Arbitrary<Drawn> {
  readonly stages = new Stages();
  readonly bounds: Bounds;

  constructor(
    model: Model,
    options: DrawOptions,
    private readonly coverage?: Coverage,
  ) {
    super();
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

  generate(random: fc.Random): fc.Value<Drawn> {
    return new fc.Value(drawRun(this.bounds, this.stages, new Dice(random), this.coverage), undefined);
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

/** Draws runs until `goesOn` says no, or a limit is reached. */
export async function tryRuns(
  arbitrary: RunArbitrary,
  { seed = randomInt(2 ** 31), runs }: { seed?: number; runs: number },
  limits: Limits,
  goesOn: (drawn: Drawn) => boolean | Promise<boolean>,
): Promise<Tried> {
  const tried: Tried = { seed, runs: 0 };
  let finished = false;
  let lastPause = performance.now();
  const property = fc.asyncProperty(arbitrary, async (drawn) => {
    tried.runs++;
    finished = !(await goesOn(drawn));
    if (finished) return false;
    if (tried.runs === runs || performance.now() - lastPause < MILLISECONDS_BETWEEN_PAUSES) return true;
    await setImmediate();
    lastPause = performance.now();
    limits.enforce();
    return true;
  });
  // Shrinking is left to the caller, who can go on from where a candidate first goes wrong.
  const { errorInstance, failed } = await fc.check(property, { seed, numRuns: runs, endOnFailure: true });
  if (errorInstance instanceof LimitReached) return { ...tried, stopped: errorInstance.message };
  if (failed && !finished) throw errorInstance;
  return tried;
}
