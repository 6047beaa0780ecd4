// What a model's own code is handed. The interner makes equal parts one object, and `structuredClone` and its like keep
// such sharing, so a write to one part of a clone would land in another. So a model gets trees: there is one read-only
// object for each pair of a value and a place, such as "the key `log` of P1's state". No object stands at two places,
// and a part that has not changed is still made only once.

import { assemble, frozen, isEntry, MAP, partOf, SET, type Entry, type Part } from './entry.js';

/** More objects than this are forgotten, and made again when they are needed. */
const MOST_KEPT = 100_000;

/** A copy that could be changed, handed out in place of a read-only object. */
export interface Loan {
  place: Place;
  entry: Entry;
  value: object;
}

let lending: { loans: Loan[]; objects: Set<unknown> } | undefined;

/**
 * Runs the job with copies in place of read-only objects, and lists them. In sloppy mode a write to a frozen object
 * does nothing and throws nothing, and only so can it be seen.
 */
export function withLoans<Result>(job: () => Result): { result: Result; loans: Loan[] } {
  const loans: Loan[] = [];
  lending = { loans, objects: new Set() };
  try {
    return { result: job(), loans };
  } finally {
    endLoans();
  }
}

/** Also for a job that was cut off, whose `finally` never ran. */
export function endLoans(): void {
  lending = undefined;
}

export function isReadOnly(value: unknown): boolean {
  return Object.isFrozen(value) || (lending?.objects.has(value) ?? false);
}

/** The places of one system. */
export class Places {
  kept = 0;
  private readonly roots: Place[] = [];

  /** A place that is part of no other. If its values seldom come again, it need not `remember` them. */
  add(remembers = true): Place {
    const place = new Place(this, remembers);
    this.roots.push(place);
    return place;
  }

  trim(): void {
    if (this.kept < MOST_KEPT) return;
    this.kept = 0;
    for (const root of this.roots) root.forget();
  }
}

export class Place {
  private lastEntry: Entry | undefined = undefined;
  private lastObject: object | undefined = undefined;
  private objects: Map<Entry, object> | undefined = undefined;
  /** By a record's key, an array's index, a Set's member or a Map's key. */
  private inner: Map<Part, Place> | undefined = undefined;
  /** Where a Map's keys stand. */
  private keys: Place | undefined = undefined;

  constructor(
    private readonly places: Places,
    private readonly remembers: boolean,
  ) {}

  /** A canonical value, as a read-only tree. */
  show<Value>(canonical: Value): Value {
    const part = partOf(canonical);
    if (!isEntry(part)) return canonical;
    if (lending) return this.lend(part, lending) as Value;
    this.places.trim();
    return this.objectOf(part) as Value;
  }

  /** The last object stays, so that one call of the model that asks twice gets the same. */
  forget(): void {
    this.objects = this.inner = this.keys = undefined;
  }

  private objectOf(entry: Entry): object {
    if (entry === this.lastEntry) return this.lastObject as object;
    let object = this.objects?.get(entry);
    if (!object) {
      object = frozen(entry, (part, index) => (isEntry(part) ? this.placeOf(entry, index).objectOf(part) : part));
      if (this.remembers && this.lastEntry) (this.objects ??= new Map()).set(entry, object);
      this.places.kept++;
    }
    this.lastEntry = entry;
    return (this.lastObject = object);
  }

  private placeOf({ kind, parts, shape }: Entry, index: number): Place {
    if (shape) return this.at(shape.keys[index]);
    if (kind === SET) return this.at(parts[index]);
    if (kind !== MAP) return this.at(index);
    return index % 2 === 1 ? this.at(parts[index - 1]) : (this.keys ??= new Place(this.places, true)).at(parts[index]);
  }

  private at(key: Part): Place {
    let place = (this.inner ??= new Map()).get(key);
    if (!place) this.inner.set(key, (place = new Place(this.places, true)));
    return place;
  }

  private lend(entry: Entry, { loans, objects }: NonNullable<typeof lending>): object {
    const earlier = loans.find((loan) => loan.place === this && loan.entry === entry);
    if (earlier) return earlier.value;
    const copyOf = (part: Part): unknown => {
      const copied = isEntry(part) ? assemble(part, copyOf) : part;
      objects.add(copied);
      return copied;
    };
    const value = copyOf(entry) as object;
    loans.push({ place: this, entry, value });
    return value;
  }
}
