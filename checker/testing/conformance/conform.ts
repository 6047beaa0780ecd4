// Drives a real implementation with random runs of its model, and shrinks the first run on which the two disagree.

import { encode } from '../../../support/json-value.js';
import type { Trace } from '../../../counterexamples/trace/trace.js';
import { InputError } from '../../../support/input-error.js';
import { unknownName } from '../../../support/unknown-name.js';
import { located } from '../../model/locate.js';
import { isMachine, type Model } from '../../model/model.js';
import { buildTrace } from '../../replay/build-trace.js';
import { explained } from '../sampling/conclude.js';
import {
  DRAW_OPTIONS,
  RunArbitrary,
  seedOf,
  tryRuns,
  type DrawOptions,
  type Tried,
} from '../sampling/run-arbitrary.js';
import { Shrinker, stepsOf } from '../sampling/shrink.js';
import { scenarioOf, type Walked } from '../sampling/walk.js';
import { describeSetup } from '../../model/scenarios.js';
import { Limits } from '../../search/limits.js';
import { checkShape } from '../../../support/shape.js';
import { EFFECT_KINDS, type Adapter } from './adapter.js';
import { cuesOf } from './cues.js';
import { perform, type Mismatch } from './perform.js';

export interface ConformanceOptions extends DrawOptions {
  /** How long the implementation may take over one input. */
  inputSeconds?: number;
}

export interface ConformanceResult extends Tried {
  /** The inputs that the drawn runs had for the real nodes. */
  inputs: number;
  /** The model's run, up to the step at which the implementation departs from it. */
  disagreement?: Trace;
}

const DEFAULT_RUNS = 100;
const DEFAULT_INPUT_SECONDS = 30;

export function conform(model: Model, adapter: Adapter, options: ConformanceOptions = {}): Promise<ConformanceResult> {
  return located(async () => {
    checkShape('the options', options, { ...DRAW_OPTIONS, inputSeconds: 'number' });
    validateAdapter(adapter);
    const { runs = DEFAULT_RUNS, signal, maxSeconds, inputSeconds = DEFAULT_INPUT_SECONDS } = options;
    const limits = new Limits({ signal, maxSeconds });
    const arbitrary = limits.within(() => new RunArbitrary(model, options, limits));
    if (isMachine(model))
      throw new InputError(`"${model.name}" is a machine, which has no nodes to drive. Use its runs: arbitraryRun.`);
    const comparer = new Comparer(adapter, inputSeconds);
    let last: Walked | undefined;
    const tried = await tryRuns(arbitrary, { seed: seedOf(options), runs }, limits, async (drawn) => {
      last = drawn.ending.kind === 'error' ? drawn : await comparer.disagreeing(drawn);
      return last === undefined;
    });
    if (last?.ending.kind === 'error') throw await explained(last, last.ending.error, arbitrary.stages, limits);
    const { inputs } = comparer;
    if (!last) return { ...tried, inputs };

    comparer.remember();
    const shrinker = new Shrinker(last, arbitrary.stages, false);
    const small = await shrinker.settle(
      async (candidate) => (candidate.ending.kind === 'error' ? undefined : comparer.disagreeing(candidate)),
      limits,
    );
    const setup = describeSetup(small.stage.setup, scenarioOf(small));
    const broken = { property: 'conformance', violation: { reason: comparer.reason } };
    const minimality = shrinker.isSettled ? 'locally-minimal' : 'unfinished';
    return { ...tried, inputs, disagreement: buildTrace(small.stage.system, setup, small.run, broken, minimality) };
  });
}

function validateAdapter(adapter: Adapter): void {
  checkShape('the adapter', adapter, { start: '!function', isReal: 'function', compares: 'array' });
  if (adapter.compares?.length === 0) throw new InputError('"compares" is empty. Name a kind, or leave it out.');
  for (const kind of adapter.compares ?? [])
    if (!EFFECT_KINDS.includes(kind)) throw unknownName('kind of effect', String(kind), EFFECT_KINDS);
}

class Comparer {
  inputs = 0;
  /** Of the last disagreement. */
  reason = '';

  private known: Map<string, Mismatch | undefined> | undefined;

  constructor(
    private readonly adapter: Adapter,
    private readonly seconds: number,
  ) {}

  /** Many candidates of a shrinking differ only in what the real nodes never see, and real nodes are slow to start. */
  remember(): void {
    this.known = new Map();
  }

  /** The run up to the first step on which the implementation disagrees, if there is one. */
  async disagreeing(walked: Walked): Promise<Walked | undefined> {
    const { adapter, known } = this;
    const { system, setup, placement } = walked.stage;
    const cues = cuesOf(stepsOf(walked), system.rules, adapter);
    if (cues.length === 0) return undefined;
    this.inputs += cues.length;
    const scene = { nodes: system.nodes.filter((id) => adapter.isReal?.(id) ?? true), params: setup.params, placement };
    const key = JSON.stringify(encode([scene, cues.map(({ input, expected }) => [input, expected])]));
    const mismatch = known?.has(key) ? known.get(key) : await perform(adapter, scene, cues, this.seconds);
    known?.set(key, mismatch);
    if (!mismatch) return undefined;
    this.reason = mismatch.reason;
    const moves = walked.run.moves.slice(0, cues[mismatch.at].index + 1);
    return { ...walked, run: { initial: walked.run.initial, moves }, ending: { kind: 'stopped' } };
  }
}
