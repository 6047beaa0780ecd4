// The helper threads of one sampling. Each takes the next batch of runs, and only its tally comes back.

import type { BatchHelpers } from '../../testing/sampling/batches.js';
import type { RunOptions } from '../../testing/sampling/run-arbitrary.js';
import type { Tally } from '../../testing/sampling/tally.js';
import { Claims } from './claims.js';
import type { ModelForThreads } from './same-model.js';
import { Thread } from './thread.js';

export interface Sampling {
  origin: ModelForThreads;
  options: RunOptions;
  seed: number;
  runs: number;
  maxMemory: number | undefined;
}

export interface Assignment extends Sampling {
  counters: Int32Array;
}

export interface Report {
  index: number;
  tally: Tally;
}

/** A sampling that ends sooner is not worth a thread's start. */
const START_AFTER_MILLISECONDS = 150;
/** The first thread waits for nobody: once the others are so many batches each past a missing one, it draws that. */
const BATCHES_AHEAD = 4;

export class SampleThreads implements BatchHelpers {
  readonly vouched = new Map<number, Tally>();
  private readonly claims = Claims.forHelpers(0);
  private readonly started: Thread<Assignment, Report>[] = [];
  private readonly startAt = performance.now() + START_AFTER_MILLISECONDS;
  private missing = 0;

  /** `count` leaves the first thread out. */
  constructor(
    private readonly sampling: Sampling,
    private readonly count: number,
  ) {}

  claim(missing: number): number {
    this.missing = missing;
    while (this.started.length < this.count && performance.now() > this.startAt) this.start();
    if (this.claims.next - missing > BATCHES_AHEAD * (this.count + 1)) return missing;
    return this.claims.claimNext() ?? missing;
  }

  stopAfter(index: number): void {
    this.claims.stopAfter(index);
  }

  async close(): Promise<void> {
    await Promise.all(this.started.map((helper) => helper.end()));
  }

  private start(): void {
    const assignment = { ...this.sampling, counters: this.claims.counters };
    const onReport = ({ index, tally }: Report): void => void (index >= this.missing && this.vouched.set(index, tally));
    this.started.push(new Thread(new URL('sample-helper', import.meta.url), assignment, { onReport }));
  }
}
