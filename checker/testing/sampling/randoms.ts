// The random numbers of each run, as a function of the seed and the run's number alone. So any thread can draw any run.
// They are the ones that fast-check gives a property's runs: its generator, one jump further for each.

import fc from 'fast-check';
import { xorshift128plus } from 'pure-rand/generator/xorshift128plus';

/** The generator is kept at every so many runs, so that going back costs little. */
const RUNS_BETWEEN_MARKS = 256;

export class Randoms {
  private readonly marks;
  private generator;
  private jumps = 0;

  constructor(readonly seed: number) {
    this.generator = xorshift128plus(seed | 0);
    this.marks = [this.generator.clone()];
  }

  forRun(run: number): fc.Random {
    if (run < this.jumps) {
      const mark = Math.floor(run / RUNS_BETWEEN_MARKS);
      this.generator = this.marks[mark].clone();
      this.jumps = mark * RUNS_BETWEEN_MARKS;
    }
    while (this.jumps <= run) {
      this.generator.jump();
      if (++this.jumps === this.marks.length * RUNS_BETWEEN_MARKS) this.marks.push(this.generator.clone());
    }
    return new fc.Random(this.generator);
  }
}
