// Draws runs in batches, which count in order. Helpers may draw ahead, but all that they can do is vouch for a batch in
// which nothing went wrong. Any other is drawn here, so the result is the same with any number of them.

import { setImmediate } from 'node:timers/promises';
import { CutOff, unlessExhausted, type Limits } from '../../search/limits.js';
import type { Drawn } from './draw.js';
import type { Randoms } from './randoms.js';
import type { RunArbitrary } from './run-arbitrary.js';
import { Tally } from './tally.js';

/** Batches start at one run, since a run may be slow, and get a run longer after every so many. */
const BATCHES_OF_A_SIZE = 32;

export interface Batch {
  tally: Tally;
  /** The last run, if it breaks a property or the model. */
  wrong?: Drawn;
  /** The limit that ended the batch early. */
  stopped?: string;
}

export interface BatchHelpers {
  /** The tallies of whole batches in which nothing went wrong, by number. */
  readonly vouched: Map<number, Tally>;
  /** The batch that this thread should draw, given the first that is missing. */
  claim(missing: number): number;
  /** No batch after this one is needed. */
  stopAfter(index: number): void;
}

export class Batches {
  constructor(
    private readonly arbitrary: RunArbitrary,
    private readonly randoms: Randoms,
    private readonly runs: number,
    private readonly limits: Limits,
  ) {}

  has(index: number): boolean {
    return firstRunOf(index) < this.runs;
  }

  /** It ends early once it has taken `steps` steps. Throws `CutOff` if the model does not return. */
  async draw(index: number, steps = Infinity): Promise<Batch> {
    const batch: Batch = { tally: new Tally() };
    const { tally } = batch;
    const [first, end] = [firstRunOf(index), Math.min(firstRunOf(index + 1), this.runs)];
    try {
      await this.limits.repeat(() => {
        const drawn = this.arbitrary.draw(this.randoms.forRun(first + tally.runs), tally.coverage);
        tally.add(drawn);
        if (drawn.ending.kind === 'violated' || drawn.ending.kind === 'error') batch.wrong = drawn;
        return !batch.wrong && first + tally.runs < end && tally.steps < steps;
      });
    } catch (thrown) {
      if (thrown instanceof CutOff) throw thrown;
      batch.stopped = unlessExhausted(thrown).message;
    }
    // Lets a signal in, and the helpers' reports.
    await setImmediate();
    return batch;
  }

  /** All the runs as one batch, up to the first that goes wrong or that brings the steps to `steps`. */
  async drawAll(steps: number, helpers?: BatchHelpers, onProgress?: (runs: number) => void): Promise<Batch> {
    const total = new Tally();
    for (let index = 0; this.has(index) && total.steps < steps; index++) {
      const vouched = helpers && (await this.vouchedFor(index, helpers));
      const left = steps - total.steps;
      const batch = vouched && vouched.steps < left ? { tally: vouched } : await this.draw(index, left);
      total.merge(batch.tally);
      onProgress?.(total.runs);
      if (batch.wrong || batch.stopped !== undefined) return { ...batch, tally: total };
    }
    return { tally: total };
  }

  /** Draws later batches while a helper has this one. Undefined if it is this thread's to draw. */
  private async vouchedFor(index: number, helpers: BatchHelpers): Promise<Tally | undefined> {
    const { vouched } = helpers;
    while (!vouched.has(index)) {
      const claimed = helpers.claim(index);
      if (claimed === index || !this.has(claimed)) return undefined;
      const { tally, wrong, stopped } = await this.draw(claimed);
      if (wrong || stopped !== undefined) helpers.stopAfter(claimed);
      else vouched.set(claimed, tally);
    }
    const tally = vouched.get(index);
    vouched.delete(index);
    return tally;
  }
}

function firstRunOf(batch: number): number {
  return batch + Math.floor(batch ** 2 / (2 * BATCHES_OF_A_SIZE));
}
