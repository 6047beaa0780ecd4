// The goals and triggers of a protocol. Each is asked of every state, but most read few slots, so their answers are
// remembered by what they read, for as long as that pays.

import type { Judgement } from '../../../properties/verdict.js';
import { LimitReached } from '../../model/errors.js';
import type { Probe } from '../../model/system.js';
import { compileProbe } from '../cache/probes.js';
import type { StepCache } from '../cache/step-cache.js';
import type { Goal } from './goals.js';

export class ProtocolTests {
  readonly goals: Goal[] = [];
  private readonly tests: ((state: Int32Array) => number)[] = [];

  constructor(private readonly cache: StepCache) {
    for (const check of cache.system.checks) {
      if (check.kind !== 'leads-to') continue;
      const { property, goal, trigger } = check;
      const isMet = (judgement: Judgement): number => {
        if (judgement.verdict === 'incomplete') throw new LimitReached(`"${property}" gave up: ${judgement.reason}`);
        return Number(judgement.verdict !== 'violated');
      };
      this.goals.push({ property, goal: this.add(goal, isMet), trigger: trigger && this.add(trigger, Number) });
    }
  }

  get count(): number {
    return this.tests.length;
  }

  readonly meets = (number: number, state: Int32Array): boolean => this.tests[number](state) === 1;

  private add<Result>(probe: Probe<Result>, isMet: (result: Result) => number): number {
    return this.tests.push(compileProbe(this.cache, { ...probe, cached: 'on trial' }, isMet)) - 1;
  }
}
