// Remembers pure functions of a state by what they read. Such a function picks its next read from the answers so far,
// so its runs form a tree: a question at each fork, and a result at each leaf.

import { impure } from '../../model/repetition.js';
import type { Lens, Memo, Reader } from '../../model/system.js';
import type { SlotValues } from './slot-values.js';
import { ABSENT, IntList, PairTable, withRoom } from '../tables.js';

/** The function has not yet run with these answers. */
export const UNKNOWN = -1;
/** The function reads a slot that the look-ahead has hidden. */
export const HIDDEN = -2;

export interface Read {
  slot: number;
  lens: Lens | undefined;
  value: unknown;
}

/** A reader that lists its distinct reads in order. It throws `HIDDEN` at a hidden slot. */
export class Recorder implements Reader {
  readonly reads: Read[] = [];
  blinded = false;

  constructor(
    private readonly slots: SlotValues,
    private readonly state: Int32Array,
    readonly memo?: Memo,
  ) {}

  read(slot: number, lens?: Lens): unknown {
    for (const read of this.reads) {
      if (read.slot !== slot) continue;
      if (read.lens === lens) return read.value;
      // A part of what has been read whole is no new question.
      if (!read.lens && lens?.access === 'whole') return this.slots.view(slot, this.state[slot], lens);
    }
    if (this.state[slot] < 0) {
      this.blinded = true;
      throw HIDDEN;
    }
    const value = this.slots.view(slot, this.state[slot], lens);
    this.reads.push({ slot, lens, value });
    return value;
  }
}

// A fork in `forks`: its header, then a shortcut for each of the slot's first few numbers, which are the common ones.
const SLOT = 0;
const WIDTH = 1;
const QUESTION = 2;
const SHORTCUTS = 3;
/** The forks that come first are the most used, and get more shortcuts. */
const WIDE_FORKS_END = 1 << 17;
const [WIDE, NARROW] = [61, 5];

/** The complement of the result, if shortcuts lead all the way to it; or else 0 or `ABSENT`. No slot may be hidden. */
export function followShortcuts(forks: Int32Array, root: number, state: Int32Array): number {
  if (root < 0) return root;
  let fork = root;
  do {
    const number = state[forks[fork + SLOT]];
    fork = number < forks[fork + WIDTH] ? forks[fork + SHORTCUTS + number] : 0;
  } while (fork > 0);
  return fork;
}

export class DecisionTrees {
  /** A child is a fork's position, or the complement of a result. */
  readonly forks = new IntList();
  /** By fork and answer. */
  private readonly children = new PairTable();
  readonly roots = new IntList();

  constructor(private readonly slots: SlotValues) {}

  plant(): number {
    this.roots.push(ABSENT);
    return this.roots.length - 1;
  }

  /** The remembered result, which is not negative, or `UNKNOWN` or `HIDDEN`. */
  recall(tree: number, state: Int32Array): number {
    const forks = this.forks.items;
    let fork = this.roots.items[tree];
    while (fork >= 0) {
      const number = state[forks[fork + SLOT]];
      if (number < 0) return HIDDEN;
      const child = number < forks[fork + WIDTH] ? forks[fork + SHORTCUTS + number] : 0;
      // The first fork is a root, so 0 is no child.
      fork = child !== 0 ? child : this.childOf(fork, state);
    }
    return fork === ABSENT ? UNKNOWN : ~fork;
  }

  /** The slots that the remembered run has read. */
  slotsRead(tree: number, state: Int32Array): number[] {
    const slots: number[] = [];
    for (let fork = this.roots.items[tree]; fork >= 0; fork = this.childOf(fork, state))
      slots.push(this.forks.items[fork + SLOT]);
    return slots;
  }

  remember(tree: number, state: Int32Array, reads: Read[], result: number): void {
    const { forks } = this;
    let parent = -1;
    let answer = 0;
    let fork = this.roots.items[tree];
    const attach = (child: number): void => {
      if (parent < 0) this.roots.items[tree] = child;
      else this.children.add(parent, answer, child);
    };
    for (const { slot, lens } of reads) {
      const question = this.slots.question(slot, lens);
      if (fork === ABSENT) attach((fork = this.addFork(slot, question)));
      else if (fork < 0 || forks.items[fork + QUESTION] !== question) throw impure();
      parent = fork;
      answer = this.slots.answer(question, state);
      fork = this.children.get(parent, answer);
    }
    if (fork !== ABSENT) throw impure();
    attach(~result);
  }

  private childOf(fork: number, state: Int32Array): number {
    const forks = this.forks.items;
    const child = this.children.get(fork, this.slots.answer(forks[fork + QUESTION], state));
    const number = state[forks[fork + SLOT]];
    if (child !== ABSENT && number < forks[fork + WIDTH]) forks[fork + SHORTCUTS + number] = child;
    return child;
  }

  private addFork(slot: number, question: number): number {
    const { forks } = this;
    const fork = forks.length;
    const width = fork < WIDE_FORKS_END ? WIDE : NARROW;
    forks.length += SHORTCUTS + width;
    forks.items = withRoom(forks.items, forks.length);
    forks.items[fork + SLOT] = slot;
    forks.items[fork + WIDTH] = width;
    forks.items[fork + QUESTION] = question;
    return fork;
  }
}
