// Turns codes into the read-only trees that a machine is handed. As in `places.ts`, an object is made for a value at a
// place, so none stands twice in a state. All that it keeps is a cache.

import { LimitReached } from '../../model/errors.js';
import { ARRAY, assemble, Entry, freezeAs, isEntry, MAP, RECORD, SET, type Part } from '../../model/values/entry.js';
import { mix } from '../../model/values/hash.js';
import { compareParts } from '../../model/values/order.js';
import type { RecordShape } from '../../model/values/record-shape.js';
import { BOX, isSmallInteger, TEXT, type Atoms } from './atoms.js';
import { kindOf, lengthOf, type Tuples } from './tuples.js';

const MOST_RECENT = 1 << 12;
const MOST_ORDERS = 1 << 14;
const [BYTES_PER_PART, BYTES_PER_PLACE] = [24, 500];
/** Decoding is recursive, and must leave the stack some room. */
const DEEPEST = 1200;

/** V8 copies a frozen array on its slowest path, except in a spread. This is not enumerable, so it is no part of the data. */
const QUICK_WITH: PropertyDescriptor = {
  value(this: unknown[], index: number, item: unknown): unknown[] {
    return [...this].with(index, item);
  },
};

class Place {
  /** By an array's index, or by the place of a record's key. */
  readonly byIndex: Place[] = [];
  /** By the code of a Set's member or of a Map's key. A key's value stands at its `beside`. */
  byCode: Map<number, Place> | undefined = undefined;
  beside: Place | undefined = undefined;
  last: Decoded | undefined = undefined;

  constructor(
    readonly serial: number,
    readonly depth: number,
  ) {}
}

/** A value at a place. Its `id` is its code. */
export class Decoded extends Entry {
  readonly object: object;

  constructor(
    readonly tuples: Tuples,
    readonly place: Place,
    code: number,
    kind: number,
    parts: readonly Part[],
    shape: RecordShape | undefined,
    /** The parts, as the model sees them. */
    readonly items: readonly unknown[],
  ) {
    super(code, 0, kind, parts, shape);
    const object = assemble(this, objectOf);
    this.object = freezeAs(this, kind === ARRAY ? Object.defineProperty(object, 'with', QUICK_WITH) : object);
  }
}

export function objectOf(part: Part): unknown {
  return isEntry(part) ? (part as Decoded).object : part;
}

export class Decoder {
  /** Roughly the bytes that it may keep on the heap. */
  weight = 0;
  private places = 0;
  private readonly root = this.newPlace(0);
  /** Where values stand that are decoded only to be compared. */
  private readonly aside = this.newPlace(0);
  private readonly recent = new Array<Decoded | undefined>(MOST_RECENT).fill(undefined);
  /** Pairs of codes, of which the first has the lesser value. */
  private orders: Int32Array | undefined = undefined;

  constructor(
    private readonly tuples: Tuples,
    private readonly atoms: Atoms,
  ) {}

  state(code: number): Part {
    const { words } = this.tuples;
    return kindOf(words[code]) === BOX ? this.atoms.valueOf(words[code + 1]) : this.make(code, this.root);
  }

  /** By the order of `compareParts`, of two different codes. No member is walked if the pair was compared lately. */
  isLess(left: number, right: number): boolean {
    if (isSmallInteger(left) && isSmallInteger(right)) return left < right;
    const orders = (this.orders ??= new Int32Array(2 * MOST_ORDERS));
    const at = 2 * (mix(left ^ right, (left + right) | 0) & (MOST_ORDERS - 1));
    if (orders[at] === left && orders[at + 1] === right) return true;
    if (orders[at] === right && orders[at + 1] === left) return false;
    const isLess = compareParts(this.partAside(left), this.partAside(right)) < 0;
    orders[at] = isLess ? left : right;
    orders[at + 1] = isLess ? right : left;
    return isLess;
  }

  private partAside(code: number): Part {
    return this.isAtom(code) ? this.atoms.valueOf(code) : this.recall(code, this.aside);
  }

  private isAtom(code: number): boolean {
    return code < 0 || kindOf(this.tuples.words[code]) === TEXT;
  }

  private recall(code: number, place: Place): Decoded {
    if (place.last?.id === code) return place.last;
    const at = mix(place.serial, code) & (MOST_RECENT - 1);
    let decoded = this.recent[at];
    if (decoded?.id !== code || decoded.place !== place) this.recent[at] = decoded = this.make(code, place);
    return (place.last = decoded);
  }

  private make(code: number, place: Place): Decoded {
    const { tuples, atoms } = this;
    const { words } = tuples;
    const kind = kindOf(words[code]);
    const shape = kind === RECORD ? atoms.shapeOf(words[code + 1]) : undefined;
    const first = code + (shape ? 2 : 1);
    const length = code + 1 + lengthOf(words[code]) - first;
    this.weight += BYTES_PER_PART * length;
    // Pushed, because V8 is slower with an array that has ever had a gap.
    const parts: Part[] = [];
    const items: unknown[] = [];
    for (let index = 0; index < length; index++) {
      const part = words[first + index];
      const decoded = this.isAtom(part)
        ? atoms.valueOf(part)
        : this.recall(part, this.inside(place, kind, first, index));
      parts.push(decoded);
      items.push(objectOf(decoded));
    }
    return new Decoded(tuples, place, code, kind, parts, shape, items);
  }

  private inside(place: Place, kind: number, first: number, index: number): Place {
    if (kind === ARRAY || kind === RECORD) return (place.byIndex[index] ??= this.newPlace(place.depth + 1));
    const key = this.tuples.words[first + (kind === SET ? index : index & ~1)];
    let inner = (place.byCode ??= new Map()).get(key);
    if (!inner) place.byCode.set(key, (inner = this.newPlace(place.depth + 1)));
    return kind === MAP && index % 2 === 1 ? (inner.beside ??= this.newPlace(inner.depth)) : inner;
  }

  private newPlace(depth: number): Place {
    if (depth > DEEPEST) throw new LimitReached(`a state grew more than ${DEEPEST} levels deep`);
    this.weight += BYTES_PER_PLACE;
    return new Place(this.places++, depth);
  }
}
