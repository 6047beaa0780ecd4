// A model's runs and programs, for a user's own fast-check properties.

import fc from 'fast-check';
import type { Arbitrary as RequiredArbitrary } from 'fast-check' with { 'resolution-mode': 'require' };
import type { Json } from '../../../support/json-value.js';
import type { TraceSetup, TraceStep } from '../../../counterexamples/trace/trace.js';
import { InputError } from '../../../support/input-error.js';
import type { Model } from '../../model/model.js';
import { buildTrace } from '../../replay/build-trace.js';
import { statesOf } from '../../replay/semantics.js';
import { formatPattern, HOLE } from '../../model/protocol/workload.js';
import { describeSetup } from '../../model/scenarios.js';
import { SETUP_OPTIONS, type SetupOptions } from '../../model/setup.js';
import { checkShape } from '../../../support/shape.js';
import { RUN_OPTIONS, RunArbitrary, type RunOptions } from './run-arbitrary.js';
import { scenarioOf, type Walked } from './walk.js';

/**
 * fast-check declares its classes once for `import` and once for `require`, and TypeScript takes neither for the other.
 * At run time each takes the other's arbitraries.
 */
type Arbitrary<Value> = fc.Arbitrary<Value> & RequiredArbitrary<Value>;

export interface SampledRun {
  setup: TraceSetup;
  steps: TraceStep[];
  /** The last state, as a trace encodes it. */
  final: Json;
  /** The run stopped where it may end, and not at a limit or a violation. */
  ended: boolean;
  /** The model's own property that the run breaks, if any. */
  violation?: { property: string; reason: string };
}

/** Runs with their placement, program, schedule and faults. They shrink to smaller runs of the same model. */
export function arbitraryRun(model: Model, options: RunOptions = {}): Arbitrary<SampledRun> {
  checkShape('the options', options, RUN_OPTIONS);
  return new RunArbitrary(model, options).map(sampledRun) as Arbitrary<SampledRun>;
}

function sampledRun(walked: Walked): SampledRun {
  const { stage, run, ending } = walked;
  if (ending.kind === 'error') throw ending.error;
  const setup = describeSetup(stage.setup, scenarioOf(walked));
  const broken = ending.kind === 'violated' ? ending.broken : undefined;
  const unbroken = { property: '', violation: { reason: '' } };
  const { steps } = buildTrace(stage.system, setup, run, broken ?? unbroken, 'locally-minimal');
  const sampled: SampledRun = {
    setup,
    steps,
    final: stage.system.snapshot(statesOf(run)[run.moves.length]),
    ended: ending.kind === 'ended',
    ...(broken ? { violation: { property: broken.property, reason: broken.violation.reason } } : {}),
  };
  // fast-check prints a failing value, and the steps' names say more than their changes.
  const text = (): string => JSON.stringify({ ...setup, steps: steps.map(({ action }) => action) }, undefined, 2);
  return Object.defineProperty(sampled, fc.toStringMethod, { value: text });
}

/** Programs of the model's workload with every operation named, as the option `program` takes them. */
export function arbitraryProgram(model: Model, options: SetupOptions = {}): Arbitrary<string> {
  checkShape('the options', options, SETUP_OPTIONS);
  const { stages, bounds } = new RunArbitrary(model, options);
  const { programs } = stages.at(bounds.setup, (_, __, distinct) => distinct[0]);
  if (!programs?.runners.length) throw new InputError(`"${model.name}" has no workload, so it has no programs.`);
  const names = programs.runners.map((id) => [...programs.blocksOf(id).keys()]);
  const ofPatterns = programs.patterns(options.program).map((pattern) => {
    const stars = programs.starCount(pattern);
    const maxLength = stars === 0 ? 0 : programs.size;
    return fc
      .array(fc.nat(Math.max(0, stars - 1)), { maxLength, size: 'max' })
      .map((picks) => Array.from({ length: stars }, (_, star) => picks.filter((pick) => pick === star).length))
      .chain((counts) => {
        const nodes = programs
          .expand(pattern, counts)
          .map((blocks, place) => blocks.map((name) => fc.constantFrom(...(name === HOLE ? names[place] : [name]))));
        return fc.tuple(...nodes.map((blocks) => fc.tuple(...blocks)));
      });
  });
  return fc.oneof(...ofPatterns).map(formatPattern) as Arbitrary<string>;
}
