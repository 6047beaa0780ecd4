// A system's checks, compiled to functions of numbered states.

import type { Judgement } from '../../properties/verdict.js';
import { LimitReached, ModelError } from '../model/errors.js';
import type { Check, Probe, Reader } from '../model/system.js';
import { compileProbe } from './cache/probes.js';
import type { StepCache } from './cache/step-cache.js';

interface Compiled {
  property: string;
  isOfHistory?: boolean;
  /** 1 for yes and 0 for no; or the amount, for a measure. */
  test: (state: Int32Array) => number;
}

export interface CompiledLiveness {
  property: string;
  triggered?: Compiled['test'];
  unmet: Compiled['test'];
  metAtEnd: boolean;
}

export class StateChecks {
  readonly liveness: CompiledLiveness[] = [];
  private readonly byKind: Record<Check['kind'] | 'early' | 'trigger', Compiled[]> = {
    early: [],
    trigger: [],
    always: [],
    'at-end': [],
    sometimes: [],
    'sometimes-at-end': [],
    measure: [],
    assertion: [],
    mark: [],
    'leads-to': [],
  };

  /** What the checks of every state have depended on so far. */
  readonly slotsRead = new Set<number>();
  private readonly askedAtEnd: string[] = [];
  /** The checks of ends that are always remembered all read the history, so one look-up serves them: 0 if all hold. */
  private readonly histories: Compiled['test'];

  constructor(private readonly cache: StepCache) {
    for (const check of cache.system.checks) {
      const { property } = check;
      const isViolated = (judgement: Judgement): number => {
        if (judgement.verdict === 'incomplete') throw new LimitReached(`"${property}" gave up: ${judgement.reason}`);
        return Number(judgement.verdict === 'violated');
      };
      if (check.kind === 'at-end' && check.ifUntested) this.askedAtEnd.push(property);
      if (check.kind === 'always' || check.kind === 'at-end') {
        this.byKind[check.early ? 'early' : check.kind].push({
          property,
          isOfHistory: isOfHistory(check),
          test: compileProbe(
            cache,
            check.probe,
            isViolated,
            check.kind === 'always' && !check.early ? this.slotsRead : undefined,
          ),
        });
      } else if (check.kind === 'leads-to') {
        const triggered = check.trigger && compileProbe(cache, check.trigger, Number);
        if (triggered && check.ifUntested) this.byKind.trigger.push({ property, test: triggered });
        this.liveness.push({
          property,
          triggered,
          unmet: compileProbe(cache, check.goal, isViolated),
          metAtEnd: check.metAtEnd ?? false,
        });
      } else if ('probe' in check) {
        this.byKind[check.kind].push({ property, test: compileProbe<unknown>(cache, check.probe, Number) });
      }
    }
    const probes = cache.system.checks.flatMap((check) =>
      check.kind === 'at-end' && isOfHistory(check) ? [check.probe] : [],
    );
    this.histories = compileProbe(cache, { cached: true, evaluate: (reader) => anyObjects(probes, reader) }, Number);
  }

  /** The first property that the state breaks. */
  visit(state: Int32Array): string | undefined {
    const { sometimes, measure, trigger } = this.byKind;
    if (measure.length > 0) this.measure(measure, state);
    if (sometimes.length > 0) this.witness(sometimes, state, this.cache.coverage.reached);
    if (trigger.length > 0) this.witness(trigger, state, this.cache.coverage.asked);
    return this.broken(state);
  }

  /** The same, with no note taken of the state. */
  broken(state: Int32Array): string | undefined {
    const { always } = this.byKind;
    for (let at = 0; at < always.length; at++) if (always[at].test(state)) return always[at].property;
    return undefined;
  }

  /** The same by the early checks, which a search may leave out. */
  visitEarly(state: Int32Array): string | undefined {
    return this.byKind.early.find(({ test }) => test(state))?.property;
  }

  /** The same, for a state in which a run may end. */
  visitEnd(state: Int32Array): string | undefined {
    const { reached, asked } = this.cache.coverage;
    this.witness(this.byKind['sometimes-at-end'], state, reached);
    for (const property of this.askedAtEnd.splice(0)) asked.add(property);
    let isSuspect: number | undefined;
    for (const { property, isOfHistory, test } of this.byKind['at-end'])
      if ((!isOfHistory || (isSuspect ??= this.histories(state))) && test(state)) return property;
    return undefined;
  }

  /** Whether a run that ends here may break a liveness property. */
  endsShortOfGoal(state: Int32Array): boolean {
    return this.goalShortAtEnd(state) !== undefined;
  }

  /** Which one. */
  goalShortAtEnd(state: Int32Array): string | undefined {
    return this.liveness.find(({ unmet, metAtEnd }) => !metAtEnd && unmet(state))?.property;
  }

  private measure(checks: Compiled[], state: Int32Array): void {
    const { costs } = this.cache.coverage;
    for (const { property, test } of checks) {
      const amount = test(state);
      if (amount > (costs.get(property) ?? -1)) costs.set(property, amount);
    }
  }

  /** Drops each check once some state has met it. */
  private witness(checks: Compiled[], state: Int32Array, reached: Set<string>): void {
    for (let index = checks.length - 1; index >= 0; index--) {
      const { property, test } = checks[index];
      if (test(state)) reached.add(property);
      if (reached.has(property)) checks.splice(index, 1);
    }
  }
}

function isOfHistory(check: Check): boolean {
  return check.kind === 'at-end' && check.probe.cached === true;
}

/** An error counts too. It is thrown again when the checks are asked in their order, unless an earlier one fails. */
function anyObjects(probes: Probe<Judgement>[], reader: Reader): boolean {
  try {
    return probes.some((probe) => probe.evaluate(reader).verdict !== 'holds');
  } catch (thrown) {
    if (thrown instanceof ModelError || thrown instanceof LimitReached) return true;
    throw thrown;
  }
}
