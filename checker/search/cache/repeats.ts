// Runs a share of the cached calls again, to find impure functions. Most are repeated only when their scenario is over:
// a variable outside the model, which one handler sets and another reads, gives the same result twice in a row.

import { repeat } from '../../model/repetition.js';
import type { Group, Step } from '../../model/system.js';
import type { Limits } from '../limits.js';
import { Recorder } from './decision-tree.js';
import type { SlotValues } from './slot-values.js';

const MOST_POSTPONED = 400;

export class Repeats {
  private postponed: { group: Group; state: Int32Array; steps: Step[] }[] = [];
  private calls = 0;

  constructor(
    private readonly slots: SlotValues,
    /** No other placement of the model has been searched yet. */
    private readonly isFirst: boolean,
  ) {}

  /** An impure function is most likely caught early, or where a rule first fires. Later calls are seldom repeated. */
  note(group: Group, state: Int32Array, steps: Step[], firesNewRule: boolean): void {
    const call = this.calls++;
    const isEarly = call < (this.isFirst ? 200 : 16);
    const isDue = isEarly || call % (call < 100_000 ? 32 : 256) === 0;
    const postpones = isDue && this.postponed.length < MOST_POSTPONED;
    const atOnce = this.isFirst && call < 16 ? 8 : Number(firesNewRule || (isDue && !postpones));
    for (let left = atOnce; left > 0; left--) repeat(group, new Recorder(this.slots, state), steps);
    if (postpones) this.postponed.push({ group, state: state.slice(), steps });
  }

  /** The calls may be slow, so they are made under the limits. */
  async finish(limits: Limits): Promise<void> {
    const due = this.postponed.splice(0).reverse();
    if (due.length === 0) return;
    await limits.repeat(() => {
      const call = due.pop();
      if (call) repeat(call.group, new Recorder(this.slots, call.state), call.steps);
      return due.length > 0;
    });
  }
}
