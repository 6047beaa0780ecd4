// What the threads of one machine's search have in common, beside the tuples. The first thread offers the states at the
// head of its queue. Any thread claims a few, and hands their expansions back through a ring of its own.

import { withRoom, type IntList } from '../tables.js';
import type { TupleMemory } from './tuples.js';

/** As it is sent to a thread. */
export interface MachineInvitation {
  tuples: TupleMemory;
  control: Int32Array;
  /** The codes of the states on offer, by their numbers modulo its length. */
  window: Int32Array;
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

const LARGEST_CLAIM = 32;
const WINDOW_LENGTH = 1 << 15;
const RING_LENGTH = 1 << 17;
const WAIT_MILLISECONDS = 1;

/** One thread puts expansions in, by rising number, and the first thread takes them out. */
export class Ring {
  private readonly mask: number;

  constructor(private readonly words: Int32Array) {
    this.mask = words.length - RING.items - 1;
  }

  /** False if there is no room yet. With no expansion, or too long a one, the state is left to the first thread. */
  put(number: number, expansion: IntList | undefined): boolean {
    const { words, mask } = this;
    const length = expansion && ITEM_HEADER + expansion.length <= mask ? expansion.length : LEFT;
    const start = words[RING.written];
    const end = (start + ITEM_HEADER + Math.max(length, 0)) | 0;
    if (((end - Atomics.load(words, RING.read)) | 0) > mask + 1) return false;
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
    for (const written = Atomics.load(words, RING.written); words[RING.read] !== written;) {
      const start = words[RING.read];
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
  /** The ring that had the last expansion, and so probably has the next. */
  private source = 0;

  constructor(readonly invitation: MachineInvitation) {
    this.rings = invitation.rings.map((words) => new Ring(words));
  }

  /** No state before `next` will be offered. Tests make the window and the rings `tiny`, so that they wrap and fill. */
  static form(tuples: TupleMemory, threads: number, next: number, tiny: boolean): Team {
    const shared = (length: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));
    const control = shared(CONTROL.length);
    control[CONTROL.offered] = control[CONTROL.claimed] = next;
    const rings = Array.from({ length: threads }, () => shared(RING.items + (tiny ? 16 : RING_LENGTH)));
    return new Team({ tuples, control, window: shared(tiny ? 16 : WINDOW_LENGTH), rings });
  }

  get isDissolved(): boolean {
    return Atomics.load(this.invitation.control, CONTROL.dissolved) !== 0;
  }

  dissolve(): void {
    Atomics.store(this.invitation.control, CONTROL.dissolved, 1);
  }

  /** A ring for a helper, if one is free. */
  join(): Ring | undefined {
    return this.rings.at(Atomics.add(this.invitation.control, CONTROL.members, 1) + 1);
  }

  /** The first thread has finished all states before `next`, and each of those had been claimed. */
  offer(queue: IntList, next: number): void {
    const { control, window } = this.invitation;
    const [start, end] = [control[CONTROL.offered], Math.min(queue.length, next + window.length)];
    if (start >= end) return;
    for (let number = start; number < end; number++) window[number & (window.length - 1)] = queue.items[number];
    Atomics.store(control, CONTROL.offered, end);
  }

  /**
   * Fills `codes` with those of a few states in a row, and returns the number of the first. It takes none unless more
   * than `spared` are on offer. The codes are read before the claim, since afterwards their places may be used again.
   */
  claim(codes: IntList, spared: number): number {
    const { control, window, rings } = this.invitation;
    for (;;) {
      const first = Atomics.load(control, CONTROL.claimed);
      const available = Atomics.load(control, CONTROL.offered) - first;
      codes.length = 0;
      if (available <= spared) return first;
      const count = Math.min(LARGEST_CLAIM, Math.ceil(available / (2 * rings.length)));
      for (let number = first; number < first + count; number++) codes.push(window[number & (window.length - 1)]);
      if (Atomics.compareExchange(control, CONTROL.claimed, first, first + count) === first) return first;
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
    Atomics.wait(this.invitation.control, CONTROL.dissolved, 0, WAIT_MILLISECONDS);
  }
}
