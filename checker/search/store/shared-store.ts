// A state store that several threads add to. Adding takes one compare-and-swap, and looking up takes none. Only
// reshaping excludes the others. Every wait is short, so that a thread soon learns if another has died.

import { copyKey } from './packing.js';
import { CONTROL, EXCLUSIVE, SharingFailed, type SharedMemory } from './shared-memory.js';
import { isCrowded, StateStore } from './state-store.js';

/** The key numbers that a thread claims at once. */
const CHUNK = 64;
const WAIT_MILLISECONDS = 20;

export class SharedStore extends StateStore {
  private readonly control: Int32Array;
  private next = 0;
  private end = 0;

  /** At most `threads` use it. */
  constructor(
    memory: SharedMemory,
    private readonly threads: number,
    reserve: (bytes: number) => void,
  ) {
    super(reserve);
    this.control = memory.control;
    this.keys = new Int32Array(memory.keys);
    this.table = new Int32Array(memory.table);
  }

  /** Takes over a private store's keys, before any other thread has the memory. */
  adopt({ keys, table, size, words, mask, hasMetCycle }: StateStore): void {
    if (size * words > this.keys.length || mask >= this.table.length) throw new SharingFailed();
    this.keys.set(keys.subarray(0, size * words));
    this.table.set(table.subarray(0, mask + 1));
    this.size = this.control[CONTROL.claimed] = size;
    this.control[CONTROL.words] = words;
    this.control[CONTROL.mask] = mask;
    if (hasMetCycle) this.noteCycle();
  }

  override get hasMetCycle(): boolean {
    return Atomics.load(this.control, CONTROL.cyclic) !== 0;
  }

  override noteCycle(): void {
    Atomics.store(this.control, CONTROL.cyclic, 1);
  }

  override acquire(words: number, count: number): boolean {
    const { control } = this;
    const users = Atomics.load(control, CONTROL.users);
    if (users >= EXCLUSIVE) Atomics.wait(control, CONTROL.users, users, WAIT_MILLISECONDS);
    if (users >= EXCLUSIVE || Atomics.compareExchange(control, CONTROL.users, users, users + 1) !== users) return false;
    this.readShape();
    const size = Atomics.load(control, CONTROL.claimed) + this.threads * (count + CHUNK);
    const fits = size * words <= this.keys.length;
    if (fits && words === this.words && !isCrowded(size, this.mask + 1)) return true;
    this.release();
    if (!fits) throw new SharingFailed();
    // If the keys are wider than this thread's, it has only to catch up.
    if (words >= this.words) this.exclusively(words, size);
    return false;
  }

  override get total(): number {
    return Atomics.load(this.control, CONTROL.claimed);
  }

  override release(): void {
    if (Atomics.sub(this.control, CONTROL.users, 1) > EXCLUSIVE) Atomics.notify(this.control, CONTROL.users);
  }

  override add(source: Int32Array, start: number, hash: number): number {
    const { keys, words } = this;
    for (;;) {
      const at = this.probe(source, start, hash);
      if (at < 0) return ~at;
      if (this.next === this.end) {
        this.end = (this.next = Atomics.add(this.control, CONTROL.claimed, CHUNK)) + CHUNK;
        // Reshaping enters every claimed number into the table, so an unused one must hold a key of the set.
        for (let number = this.next; number < this.end; number++) copyKey(source, start, keys, number * words, words);
      }
      copyKey(source, start, keys, this.next * words, words);
      if (Atomics.compareExchange(this.table, at, 0, (hash & ~this.mask) | (this.next + 1)) !== 0) continue;
      this.size++;
      return this.next++;
    }
  }

  protected override clearTable(buckets: number): void {
    if (buckets > this.table.length) throw new SharingFailed();
    super.clearTable(buckets);
  }

  private readShape(): void {
    const mask = Atomics.load(this.control, CONTROL.mask);
    // The unused numbers are in the table now, and others may be reading them.
    if (mask !== this.mask) this.next = this.end;
    this.mask = mask;
    this.words = Atomics.load(this.control, CONTROL.words);
  }

  private exclusively(words: number, size: number): void {
    const { control } = this;
    if (Atomics.or(control, CONTROL.users, EXCLUSIVE) >= EXCLUSIVE) return;
    try {
      for (let users; (users = Atomics.load(control, CONTROL.users)) !== EXCLUSIVE;) {
        if (Atomics.wait(control, CONTROL.users, users, 10 * WAIT_MILLISECONDS) === 'timed-out') return;
      }
      this.readShape();
      const present = Atomics.load(control, CONTROL.claimed);
      if (present * words > this.keys.length) throw new SharingFailed();
      this.reshape(present, Math.max(words, this.words), Math.max(size, present));
      this.next = this.end;
      Atomics.store(control, CONTROL.words, this.words);
      Atomics.store(control, CONTROL.mask, this.mask);
    } finally {
      Atomics.and(control, CONTROL.users, ~EXCLUSIVE);
      Atomics.notify(control, CONTROL.users);
    }
  }
}
