// What the threads of one breadth-first search have in common. The first thread offers the states at the head of its
// queue. Any thread claims a few, and hands their *expansions* back through a ring of its own: lists of integers, which
// say what the successors are.

import { copyKey } from '../store/packing.js';
import { withRoom, type IntList } from '../tables.js';

/** As it is sent to a thread. */
export interface TeamMemory {
  control: Int32Array;
  /** The keys of the states on offer, each of `width` words, by their numbers modulo the `capacity`. */
  window: Int32Array;
  width: number;
  capacity: number;
  /** The first thread's comes first. */
  rings: Int32Array[];
}

/** Words that different threads write stand a cache line apart. */
const LINE = 16;
const CONTROL = { dissolved: 0, members: 1, offered: LINE, claimed: 2 * LINE, length: 3 * LINE };
const RING = { read: 0, written: LINE, items: 2 * LINE };
/** An item in a ring is the number of a state, the length of its expansion or `LEFT`, and the expansion. */
const ITEM_HEADER = 2;
const LEFT = -1;

const LARGEST_CLAIM = 64;
const WINDOW_CAPACITY = 1 << 15;
const RING_LENGTH = 1 << 18;
const WAIT_MILLISECONDS = 1;

/** One thread puts expansions in, by rising number, and the first thread takes them out. */
export class Ring {
  private readonly mask: number;
  /** What each side last saw of the other's progress. Looking is dear, so it looks only when this does not suffice. */
  private read = 0;
  private written = 0;

  constructor(private readonly words: Int32Array) {
    this.mask = words.length - RING.items - 1;
  }

  /** False if there is no room yet. With no expansion, or too long a one, the state is left to the first thread. */
  put(number: number, expansion: IntList | undefined): boolean {
    const { words, mask } = this;
    const length = expansion && ITEM_HEADER + expansion.length <= mask ? expansion.length : LEFT;
    const start = words[RING.written];
    const end = (start + ITEM_HEADER + Math.max(length, 0)) | 0;
    if (((end - this.read) | 0) > mask + 1) this.read = Atomics.load(words, RING.read);
    if (((end - this.read) | 0) > mask + 1) return false;
    words[RING.items + (start & mask)] = number;
    words[RING.items + ((start + 1) & mask)] = length;
    for (let index = 0; index < length; index++)
      words[RING.items + ((start + ITEM_HEADER + index) & mask)] = (expansion as IntList).items[index];
    Atomics.store(words, RING.written, end);
    return true;
  }

  /** Drops what is about earlier states. */
  take(number: number, expansion: IntList): 'taken' | 'left' | undefined {
    const { words, mask } = this;
    for (;;) {
      const start = words[RING.read];
      if (start === this.written) this.written = Atomics.load(words, RING.written);
      if (start === this.written) break;
      const found = words[RING.items + (start & mask)];
      if (found > number) break;
      const length = words[RING.items + ((start + 1) & mask)];
      if (found === number && length !== LEFT) {
        const items = (expansion.items = withRoom(expansion.items, length));
        for (let index = 0; index < length; index++)
          items[index] = words[RING.items + ((start + ITEM_HEADER + index) & mask)];
        expansion.length = length;
      }
      Atomics.store(words, RING.read, start + ITEM_HEADER + Math.max(length, 0));
      if (found === number) return length === LEFT ? 'left' : 'taken';
    }
    return undefined;
  }
}

export class Team {
  readonly rings: Ring[];
  /** The first thread's: the end of its offer, and the ring that had the last expansion, so probably has the next. */
  private offered: number;
  private source = 0;

  constructor(readonly memory: TeamMemory) {
    this.rings = memory.rings.map((words) => new Ring(words));
    this.offered = memory.control[CONTROL.offered];
  }

  /** No state before `next` will be offered. Tests make the window and the rings `tiny`, so that they wrap and fill. */
  static form(threads: number, width: number, next: number, tiny: boolean): Team {
    const shared = (length: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));
    const control = shared(CONTROL.length);
    control[CONTROL.offered] = control[CONTROL.claimed] = next;
    const capacity = tiny ? 16 : WINDOW_CAPACITY;
    const rings = Array.from({ length: threads }, () =>
      shared(RING.items + (tiny ? 8 << Math.min(width, 3) : RING_LENGTH)),
    );
    return new Team({ control, window: shared(capacity * width), width, capacity, rings });
  }

  get isDissolved(): boolean {
    return Atomics.load(this.memory.control, CONTROL.dissolved) !== 0;
  }

  dissolve(): void {
    Atomics.store(this.memory.control, CONTROL.dissolved, 1);
  }

  /** A ring for a helper, if one is free. */
  join(): Ring | undefined {
    return this.rings.at(Atomics.add(this.memory.control, CONTROL.members, 1) + 1);
  }

  /** There are `count` states. The first thread has finished all before `next`, and each of those had been claimed. */
  offer(keys: Int32Array, count: number, next: number): void {
    const { control, window, width, capacity } = this.memory;
    const { offered } = this;
    const end = Math.min(count, next + capacity);
    // A few more matter only when few are on offer.
    if (end <= offered || end - offered < Math.min(LARGEST_CLAIM, (offered - next) >> 3)) return;
    for (let number = offered; number < end; number++)
      copyKey(keys, number * width, window, (number & (capacity - 1)) * width, width);
    Atomics.store(control, CONTROL.offered, (this.offered = end));
  }

  /**
   * Fills `keys` with those of a few states in a row, and returns the number of the first. It takes none unless more
   * than `spared` are on offer. The keys are read before the claim, since afterwards their places may be used again.
   */
  claim(keys: IntList, spared: number): number {
    const { control, window, width, capacity, rings } = this.memory;
    for (;;) {
      const first = Atomics.load(control, CONTROL.claimed);
      const available = Atomics.load(control, CONTROL.offered) - first;
      const count = available > spared ? Math.min(LARGEST_CLAIM, Math.ceil(available / (2 * rings.length))) : 0;
      keys.items = withRoom(keys.items, (keys.length = count * width));
      for (let index = 0; index < count; index++)
        copyKey(window, ((first + index) & (capacity - 1)) * width, keys.items, index * width, width);
      if (count === 0 || Atomics.compareExchange(control, CONTROL.claimed, first, first + count) === first)
        return first;
    }
  }

  /** Undefined if nobody has handed the state back yet. */
  take(number: number, expansion: IntList): 'taken' | 'left' | undefined {
    const { rings } = this;
    for (let tries = rings.length; tries > 0; tries--) {
      const result = rings[this.source].take(number, expansion);
      if (result) return result;
      this.source = (this.source + 1) % rings.length;
    }
    return undefined;
  }

  /** For a helper that has nothing to do. */
  rest(): void {
    Atomics.wait(this.memory.control, CONTROL.dissolved, 0, WAIT_MILLISECONDS);
  }
}
