// The exhaustive check of a model, from its options to its verdict.

import type { Trace } from '../counterexamples/trace/trace.js';
import { explainError, minimise, witnessOf } from './replay/minimise.js';
import { assumptionsIn, doubtsAbout, untestedIn, type Untested } from './caveats.js';
import { located } from './model/locate.js';
import type { Instance } from './model/instance.js';
import { isMachine, type Params } from './model/model.js';
import type { Placed } from './model/placements.js';
import { propertiesOf } from './model/property-names.js';
import { nonZeroFaults, scenariosOf } from './model/scenarios.js';
import {
  MEANS,
  modelFor,
  supported,
  type Means,
  type ModelOrPath,
  type Observer,
  type Support,
} from './parallel/means.js';
import { mergeCoverage, type Coverage } from './search/coverage.js';
import { Limits, unlessExhausted, type Exhausted, type LimitOptions } from './search/limits.js';
import { Searcher, type Method } from './search/searcher.js';
import { instancesWithin, sweep, type Progress, type Swept } from './search/sweep.js';
import { resolveSetup, SETUP_OPTIONS, type Setup, type SetupOptions } from './model/setup.js';
import { refuseExtra } from '../support/extra-arguments.js';
import { InputError } from '../support/input-error.js';
import { checkShape } from '../support/shape.js';
import type { Assumption, Check } from './model/system.js';

export interface CheckOptions extends SetupOptions, LimitOptions, Means {
  /** `false` turns off every kind of reduction. */
  reduction?: boolean;
  /** Stores a 64-bit hash in place of each state, which may hide a state. The result has the odds. */
  fingerprints?: boolean;
}

export interface CheckResult {
  schema: 1;
  model: string;
  /** `holds` means that every state within the bounds was covered. */
  verdict: 'holds' | 'violated' | 'incomplete';
  /** What is wrong, or why the search stopped. */
  reason?: string;
  bounds: { variant: string; params: Params; faults: Record<string, number>; program?: string };
  /** The properties that were checked, and those of the model's that were not. */
  properties: string[];
  unchecked: string[];
  /** What the verdict takes for granted, defaults included. */
  assumptions: Assumption[];
  /** The checked properties that nothing put to the test, so that they hold in no useful sense. */
  untested: Untested[];
  /** The stored states, summed over the scenarios. */
  states: number;
  /** The states that were judged. One that was not stored counts each time that the search came to it. */
  visited: number;
  transitions: number;
  /** The scenarios that were covered in full. */
  scenarios: number;
  /** Where progress is saved: those of them that an earlier run covered. */
  resumed?: number;
  seconds: number;
  reduction: boolean;
  /** With fingerprints: a bound on the odds that a state was missed. */
  missOdds?: number;
  /** Where the reduction was turned off, and why. */
  notes: string[];
  /** The `sometimes` properties that a complete search never saw. Any makes the verdict `violated`. */
  unmet: string[];
  neverFired: { rules: string[]; crashPoints: string[] };
  /** The most that any covered run spent, by cost claim. */
  costs: Record<string, number>;
  counterexample?: Trace;
}

/** What only our own command line and tests may set. */
export interface CheckHooks extends Support, Observer {
  onProgress?: (progress: Progress) => void;
  method?: Partial<Method>;
}

/** Enough to find the shortest violation in most scenarios that have one, in under a second. */
const NEAREST_WITHIN = 50_000;

const OPTIONS = {
  ...SETUP_OPTIONS,
  ...MEANS,
  reduction: 'boolean',
  fingerprints: 'boolean',
  maxStates: 'count',
  maxSeconds: 'number',
  maxMemory: 'count',
  signal: 'signal',
};

/** Explores every run of the model within its bounds. It rejects if the options or the model are at fault. */
export async function check(model: ModelOrPath, options: CheckOptions = {}, ...extra: never[]): Promise<CheckResult> {
  refuseExtra('check(model, options)', extra);
  return checkWith(model, options, {});
}

export function checkWith(given: ModelOrPath, options: CheckOptions, hooks: CheckHooks): Promise<CheckResult> {
  return located(async () => {
    checkShape('the options', options, OPTIONS);
    if (options.queue !== undefined && options.maxStates !== undefined)
      throw new InputError('A limit on states counts in one process, so it cannot go with a queue. Limit the seconds.');
    const { model, origin } = await modelFor(given, options);
    const setup = resolveSetup(model, options);
    return supported(origin, options, hooks, (support) => checkSetup(setup, options, { ...support, ...hooks }));
  });
}

async function checkSetup(setup: Setup, options: CheckOptions, hooks: CheckHooks): Promise<CheckResult> {
  hooks.onStart?.();
  const limits = new Limits(options);
  let instances: Placed[] = [];
  let unbuilt: Exhausted | undefined;
  try {
    instances = instancesWithin(setup, limits);
  } catch (thrown) {
    unbuilt = unlessExhausted(thrown);
  }
  const reduction = options.reduction ?? true;
  const { fingerprints } = options;
  const method = { reduction, fingerprints, ...hooks.method };
  const searcher = new Searcher(setup, { nearestWithin: NEAREST_WITHIN, ...method });
  const scenarios = (): ReturnType<typeof scenariosOf> => scenariosOf(setup, instances);
  const { onProgress } = hooks;
  // A limit on states counts them in the order of the scenarios, which only one thread can do.
  // A machine is one scenario, so a queue has nothing to share.
  const isShared = options.maxStates === undefined && !(isMachine(setup.model) && options.queue !== undefined);
  const helpers = isShared ? hooks.helpers?.(setup, limits, method) : undefined;
  let swept = await sweep(searcher, scenarios, limits, { helpers, ledger: hooks.ledger?.(setup, method), onProgress });
  const { coverage } = searcher;

  const notes = [...swept.totals.notes];
  const unseen = unmetOf(instances, coverage, ['sometimes', 'sometimes-at-end']);
  if (!swept.stop && swept.totals.reduced && unseen.length > 0) {
    // The reduction may have skipped the only states in which they are true.
    notes.push(`Searched again without reduction, to look for: ${unseen.join(', ')}.`);
    const unreduced = new Searcher({ ...setup, properties: unseen }, { reduction: false });
    const { stop } = await sweep(unreduced, scenarios, limits, { onProgress });
    mergeCoverage(coverage, unreduced.coverage);
    swept = { ...swept, stop };
  }

  const unmet = swept.stop ? [] : unmetOf(instances, coverage, ['sometimes', 'sometimes-at-end', 'mark']);
  const conclusion = unbuilt ? stoppedBy(unbuilt) : await conclude(setup, swept, unmet, limits).catch(stoppedBy);
  const checked = new Set(instances.flatMap(({ system }) => system.checks.map(({ property }) => property)));
  const neverFired = (names: Iterable<string>): string[] =>
    [...new Set(names)].filter((name) => !coverage.covered.has(name)).sort();
  return {
    schema: 1,
    model: setup.model.name,
    ...conclusion,
    bounds: { variant: setup.variant, params: setup.params, faults: nonZeroFaults(setup), program: setup.program },
    properties: [...checked],
    unchecked: propertiesOf(instances).filter((name) => !checked.has(name)),
    assumptions: assumptionsIn(instances, coverage, reduction),
    untested: swept.stop ? [] : untestedIn(instances, coverage),
    states: swept.totals.states,
    visited: swept.totals.visited,
    transitions: swept.totals.transitions,
    scenarios: swept.totals.scenarios,
    ...(hooks.ledger ? { resumed: swept.totals.resumed } : {}),
    seconds: (Date.now() - limits.started) / 1000,
    reduction,
    ...(fingerprints ? { missOdds: swept.totals.missOdds } : {}),
    notes: [...notes, ...(swept.stop ? [] : doubtsAbout(setup, instances, coverage))],
    unmet,
    neverFired: {
      rules: neverFired(instances.flatMap(({ system }) => system.rules)),
      crashPoints: neverFired(coverage.offered),
    },
    costs: Object.fromEntries(coverage.costs),
  };
}

function unmetOf(instances: Instance[], { reached }: Coverage, kinds: Check['kind'][]): string[] {
  const checks = instances.flatMap(({ system }) => system.checks);
  return [
    ...new Set(
      checks
        .filter(({ kind, property }) => kinds.includes(kind) && !reached.has(property))
        .map(({ property }) => property),
    ),
  ];
}

type Conclusion = Pick<CheckResult, 'verdict' | 'reason' | 'counterexample'>;

function stoppedBy(thrown: unknown): Conclusion {
  return { verdict: 'incomplete', reason: `The search stopped: ${unlessExhausted(thrown).message}.` };
}

async function conclude(setup: Setup, { stop }: Swept, unmet: string[], limits: Limits): Promise<Conclusion> {
  if (!stop) {
    if (unmet.length === 0) return { verdict: 'holds' };
    return {
      verdict: 'violated',
      reason: `No run within these bounds fulfils ${unmet.map((name) => `"${name}"`).join(', ')}.`,
    };
  }
  const { scenario, result } = stop;
  const { outcome } = result;
  if (outcome.status === 'error') throw explainError(outcome.error, setup, scenario, result.system, outcome.path);
  if (outcome.status === 'incomplete')
    return { verdict: 'incomplete', reason: `The search stopped: ${outcome.reason}.` };
  const witness = limits.within(() => witnessOf(setup, scenario, result), limits.secondsToConclude);
  const counterexample = await minimise(witness, limits);
  return { verdict: 'violated', reason: counterexample.reason, counterexample };
}
