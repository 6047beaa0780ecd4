// Remembers the parts of a group's work by what each part read. A group misses when anything that it read is new, but
// most of its parts, such as one handler, have read less, and need not run again.

import { impure } from '../../model/repetition.js';
import type { Lens, Memo, Reader } from '../../model/system.js';
import type { Read } from './decision-tree.js';

/** More results than this are forgotten. They are objects, and those that come again mostly do so soon. */
const MOST_RESULTS = 20_000;

/** A read, with a branch for each value that it has given; or with no branches, a result. */
interface Fork {
  slot: number;
  lens: Lens | undefined;
  branches: Map<unknown, Fork> | undefined;
  result: unknown;
}

export class RecentResults implements Memo {
  private readonly roots = new Map<object, Map<unknown, Fork>>();
  private count = 0;

  recall<Result>(job: object, argument: unknown, reader: Reader, compute: (reader: Reader) => Result): Result {
    let fork = this.roots.get(job)?.get(argument);
    while (fork?.branches) fork = fork.branches.get(reader.read(fork.slot, fork.lens));
    if (fork) return fork.result as Result;
    const witness = new Witness(reader, this);
    const result = compute(witness);
    if (witness.unanswered === 0) this.remember(job, argument, witness.reads, result);
    return result;
  }

  private remember(job: object, argument: unknown, reads: Read[], result: unknown): void {
    if (++this.count % MOST_RESULTS === 0) this.roots.clear();
    let branches = this.roots.get(job);
    if (!branches) this.roots.set(job, (branches = new Map()));
    let answer = argument;
    for (const { slot, lens, value } of reads) {
      let fork: Fork | undefined = branches.get(answer);
      if (!fork) branches.set(answer, (fork = { slot, lens, branches: new Map(), result: undefined }));
      if (!fork.branches || fork.slot !== slot || fork.lens !== lens) throw impure();
      branches = fork.branches;
      answer = value;
    }
    if (branches.has(answer)) throw impure();
    branches.set(answer, { slot: -1, lens: undefined, branches: undefined, result });
  }
}

/** Lists the distinct reads in order. */
class Witness implements Reader {
  readonly reads: Read[] = [];
  /** The reads that threw. A handler may have caught that, and its result then means nothing. */
  unanswered = 0;

  constructor(
    private readonly reader: Reader,
    readonly memo: Memo,
  ) {}

  read(slot: number, lens?: Lens): unknown {
    const { reads } = this;
    for (let at = 0; at < reads.length; at++)
      if (reads[at].slot === slot && reads[at].lens === lens) return reads[at].value;
    this.unanswered++;
    const value = this.reader.read(slot, lens);
    this.unanswered--;
    reads.push({ slot, lens, value });
    return value;
  }
}
