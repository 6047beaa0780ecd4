// Numbers the values of each slot from 0 (its blank), and remembers what lenses and operations make of those numbers.

import type { Edit, Lens, Operation, System } from '../../model/system.js';
import { Packing } from '../store/packing.js';
import { ABSENT, PairTable, withRoom } from '../tables.js';

interface LensTable {
  slot: number;
  lens: Lens;
  /** By the slot's number: the number of the view plus one, or 0 if it is not known yet. */
  answers: Int32Array;
  views: unknown[];
}

/** Numbers values for several threads, and keeps their packings alike. */
export interface Numbering {
  numberOf(slot: number, value: unknown, packing: Packing): number;
  catchUp(packing: Packing): void;
}

/** The operations of one step on one slot. */
interface Update {
  slot: number;
  operation: Operation;
  argument: unknown;
  earlier: Update | undefined;
}

/** An update's results for a slot's first few numbers stand in an array, and the others in a hash table. */
export const DENSE_RESULTS = 32;

export class SlotValues {
  /** By slot, then by number. With a shared numbering there are gaps, for the values that only others have met. */
  readonly values: unknown[][];
  readonly packing: Packing;
  /** The values of all slots. */
  count = 0;
  /** The slots that have had more than one value. */
  readonly varying: number[] = [];
  private readonly numbers = new PairTable();

  /** A question is a slot to read. Those past the last slot are pairs of a slot and a lens. */
  private readonly lenses: LensTable[] = [];
  private readonly questions: Map<Lens, number>[];

  private readonly updates: Update[] = [];
  private readonly operations: Map<Operation, number>[];
  /** From an operation and its argument to an update; and from two updates to the one that does both. */
  private readonly singleUpdates = new PairTable();
  private readonly joinedUpdates = new PairTable();
  private operationCount = 0;
  /** Plus one, or 0 if not known yet. */
  denseResults: Int32Array = new Int32Array(0);
  private readonly results = new PairTable();

  constructor(
    private readonly system: System,
    public numbering?: Numbering,
  ) {
    this.values = system.slots.map(() => []);
    this.packing = new Packing(system.slots.length);
    this.questions = system.slots.map(() => new Map());
    this.operations = system.slots.map(() => new Map());
    system.slots.forEach(({ blank }, slot) => this.numberOf(slot, blank));
  }

  numberOf(slot: number, canonical: unknown): number {
    const id = this.system.values.id(canonical);
    let number = this.numbers.get(slot, id);
    if (number !== ABSENT) return number;
    const known = this.values[slot];
    number = this.numbering ? this.numbering.numberOf(slot, canonical, this.packing) : known.length;
    this.packing.admit(slot, number);
    if (known.length === 1) this.varying.push(slot);
    while (known.length < number) known.push(undefined);
    known[number] = canonical;
    this.numbers.add(slot, id, number);
    this.count++;
    return number;
  }

  /** False for a gap. */
  isGiven(slot: number, number: number): boolean {
    return this.numbers.get(slot, this.system.values.id(this.values[slot][number])) === number;
  }

  catchUp(): void {
    this.numbering?.catchUp(this.packing);
  }

  decode(state: Int32Array): unknown[] {
    return this.values.map((values, slot) => values[state[slot]]);
  }

  question(slot: number, lens: Lens | undefined): number {
    if (lens === undefined) return slot;
    let question = this.questions[slot].get(lens);
    if (question === undefined) {
      question = this.values.length + this.lenses.push({ slot, lens, answers: new Int32Array(16), views: [] }) - 1;
      this.questions[slot].set(lens, question);
    }
    return question;
  }

  /** A number for what the question sees in the state; negative if the slot is hidden by a negative number. */
  answer(question: number, state: Int32Array): number {
    if (question < this.values.length) return state[question];
    const entry = this.lenses[question - this.values.length];
    const number = state[entry.slot];
    if (number < 0) return number;
    const known = number < entry.answers.length ? entry.answers[number] : 0;
    return known === 0 ? this.look(question, number) : known - 1;
  }

  view(slot: number, number: number, lens: Lens | undefined): unknown {
    if (lens === undefined) return this.values[slot][number];
    const question = this.question(slot, lens);
    const { answers, views } = this.lenses[question - this.values.length];
    return views[number < answers.length && answers[number] !== 0 ? answers[number] - 1 : this.look(question, number)];
  }

  private look(question: number, number: number): number {
    const entry = this.lenses[question - this.values.length];
    const view = this.system.values.canonical(entry.lens.view(this.values[entry.slot][number] as never));
    const id = this.system.values.id(view);
    let answer = this.numbers.get(question, id);
    if (answer === ABSENT) this.numbers.add(question, id, (answer = entry.views.push(view) - 1));
    entry.answers = withRoom(entry.answers, number + 1);
    entry.answers[number] = answer + 1;
    return answer;
  }

  /**
   * An edit as one integer: the slot's new number, or the complement of an update's number. `earlier` is what the same
   * step has done to the slot so far.
   */
  compile({ slot, operation, value }: Edit, earlier?: number): number {
    if (operation === undefined) return this.numberOf(slot, value);
    let kind = this.operations[slot].get(operation);
    if (kind === undefined) this.operations[slot].set(operation, (kind = this.operationCount++));
    const id = this.system.values.id(value);
    let single = this.singleUpdates.get(kind, id);
    if (single === ABSENT)
      this.singleUpdates.add(
        kind,
        id,
        (single = this.addUpdate({ slot, operation, argument: value, earlier: undefined })),
      );
    if (earlier === undefined) return ~single;
    if (earlier >= 0) return this.edited(~single, earlier);
    let joined = this.joinedUpdates.get(~earlier, single);
    if (joined === ABSENT) {
      joined = this.addUpdate({ slot, operation, argument: value, earlier: this.updates[~earlier] });
      this.joinedUpdates.add(~earlier, single, joined);
    }
    return ~joined;
  }

  /** What a compiled edit makes of a slot's number. */
  edited(edit: number, number: number): number {
    if (edit >= 0) return edit;
    const known =
      number < DENSE_RESULTS ? this.denseResults[~edit * DENSE_RESULTS + number] - 1 : this.results.get(~edit, number);
    return known >= 0 ? known : this.compute(~edit, number);
  }

  /** In the order in which they are applied. */
  operationsOf(update: number): Pick<Update, 'operation' | 'argument'>[] {
    const operations: Update[] = [];
    for (let each: Update | undefined = this.updates[update]; each; each = each.earlier) operations.unshift(each);
    return operations;
  }

  private addUpdate(update: Update): number {
    this.denseResults = withRoom(this.denseResults, this.updates.push(update) * DENSE_RESULTS);
    return this.updates.length - 1;
  }

  private compute(update: number, number: number): number {
    const { slot } = this.updates[update];
    const result = this.numberOf(slot, this.apply(this.updates[update], this.values[slot][number]));
    if (number < DENSE_RESULTS) this.denseResults[update * DENSE_RESULTS + number] = result + 1;
    else this.results.add(update, number, result);
    return result;
  }

  private apply({ operation, argument, earlier }: Update, value: unknown): unknown {
    const before = earlier ? this.apply(earlier, value) : value;
    return this.system.values.canonical(operation.apply(before as never, argument as never));
  }
}
