// Threads that walk the same list take its items by advancing a shared counter, so no item travels between them.

import type { Claim } from '../../search/sweep.js';

const NEXT = 0;
const LAST_NEEDED = 1;
/** From here on, the item at which each helper is. */
const POSITIONS = 2;
const NOT_STARTED = -1;

export class Claims {
  /** `counters` can be sent to another thread. */
  constructor(readonly counters: Int32Array) {}

  static forHelpers(count: number): Claims {
    const counters = new Int32Array(new SharedArrayBuffer(4 * (POSITIONS + count))).fill(NOT_STARTED);
    counters[NEXT] = 0;
    counters[LAST_NEEDED] = 2 ** 31 - 1;
    return new Claims(counters);
  }

  /** The first item that nobody has taken. */
  get next(): number {
    return Atomics.load(this.counters, NEXT);
  }

  isNeeded(index: number): boolean {
    return index <= Atomics.load(this.counters, LAST_NEEDED);
  }

  claim(index: number): Claim {
    if (!this.isNeeded(index)) return 'stop';
    return Atomics.compareExchange(this.counters, NEXT, index, index + 1) === index ? 'yours' : 'taken';
  }

  /** Undefined once no further item is needed. */
  claimNext(): number | undefined {
    const index = Atomics.add(this.counters, NEXT, 1);
    return this.isNeeded(index) ? index : undefined;
  }

  claimAs(helper: number, index: number): Claim {
    Atomics.store(this.counters, POSITIONS + helper, index);
    return this.claim(index);
  }

  /** Whether the helper may be at work on an item that is needed. */
  isAwaited(helper: number): boolean {
    const position = Atomics.load(this.counters, POSITIONS + helper);
    return position !== NOT_STARTED && this.isNeeded(position);
  }

  stopAfter(index: number): void {
    for (;;) {
      const last = Atomics.load(this.counters, LAST_NEEDED);
      if (last <= index || Atomics.compareExchange(this.counters, LAST_NEEDED, last, index) === last) return;
    }
  }
}
