// Hash-consing: one entry for each distinct value, so that equality is identity and a value has a small integer for a
// name. Parts that are known already are not visited again, which keeps a cache miss cheap.

import {
  dataProblem,
  hasGetter,
  hasStrayKeys,
  itemsOfArray,
  openKeysOf,
  kindOfData,
  MAX_DEPTH,
  notData,
} from './data.js';
import { ARRAY, Entry, entryOf, GAP, hashOfPart, isEntry, MAP, partOf, RECORD, SET, valueOf } from './entry.js';
import type { Part } from './entry.js';
import { checkLength, mix } from './hash.js';
import { compareParts } from './order.js';
import { Spelling, type PlainRecord, type RecordShape } from './record-shape.js';

const NOT_DATA = Symbol('not data');
const NO_PARTS: readonly Part[] = [];
const { hasOwnProperty } = Object.prototype;

export class Interner {
  /** By id. */
  private readonly known: Part[] = [];
  /** Open addressing: pairs of a hash and an id plus one. */
  private table = new Int32Array(2048);
  private readonly primitiveIds = new Map<unknown, number>();
  private readonly spellings = new Spelling();

  /**
   * The canonical form of `value`, which `what` names in an error. `like` is a canonical value that it probably
   * resembles; parts that equal its parts need no look-up.
   */
  canonical<Value>(value: Value, what = 'the value', like?: unknown): Value {
    return valueOf(this.part(value, what, like)) as Value;
  }

  /** The same, but the canonical object is not made. The part can stand for it wherever nothing looks inside. */
  part(value: unknown, what = 'the value', like?: unknown): Part {
    try {
      const guide = partOf(like);
      return this.visit(value, isEntry(guide) && this.owns(guide) ? guide : undefined, 0);
    } catch (thrown) {
      if (thrown !== NOT_DATA) throw thrown;
      throw notData(dataProblem(value, what) ?? `${what} is not plain data`);
    }
  }

  /** The canonical form of `[...list, item]`, for a canonical list, whose items are not visited. */
  appended<Item>(list: readonly Item[], item: Item): readonly Item[] {
    const { parts } = this.part(list) as Entry;
    checkLength(parts.length + 1);
    return this.intern(ARRAY, [...parts, this.part(item)], undefined).value as Item[];
  }

  /** The canonical record with the keys of the canonical `like`, and these members in the order of its keys. */
  withMembers<Members extends object>(like: Members, members: readonly unknown[], what: string): Members {
    const guide = this.part(like) as Entry;
    let parts: Part[] | undefined;
    for (let index = 0; index < members.length; index++) {
      const part = this.part(members[index], what, guide.parts[index]);
      if (part !== guide.parts[index]) (parts ??= guide.parts.slice())[index] = part;
    }
    return (parts ? this.intern(RECORD, parts, guide.shape) : guide).value as Members;
  }

  /** The number of a canonical value. */
  id(value: unknown): number {
    if (typeof value === 'object' && value !== null) return entryOf(value)?.id ?? -1;
    let id = this.primitiveIds.get(value);
    if (id !== undefined) return id;
    if (typeof value === 'string') checkLength(value.length);
    this.primitiveIds.set(value, (id = this.known.push(value as Part) - 1));
    return id;
  }

  private owns(entry: Entry): boolean {
    return this.known[entry.id] === entry;
  }

  private visit(value: unknown, like: Part, depth: number): Part {
    if (typeof value !== 'object') {
      if (typeof value === 'function' || typeof value === 'symbol') throw NOT_DATA;
      return value === 0 ? 0 : (value as Part);
    }
    if (value === null) return null;
    const entry = entryOf(value);
    if (entry) return entry === like || this.owns(entry) ? entry : this.adopt(entry);
    const kind = kindOfData(value);
    if (kind === 0 || depth > MAX_DEPTH) throw NOT_DATA;
    const guide = isEntry(like) && like.kind === kind ? like : undefined;
    if (kind === RECORD) return this.visitRecord(value as PlainRecord, guide, depth + 1);
    if (kind === ARRAY) return this.visitArray(value as unknown[], guide, depth + 1);
    if (hasStrayKeys(value, kind)) throw NOT_DATA;
    if (kind === SET) return this.visitSet(value as Set<unknown>, guide, depth + 1);
    return this.visitMap(value as Map<unknown, unknown>, depth + 1);
  }

  /** Takes over an entry that was made elsewhere. Its members are in order already. */
  private adopt({ kind, parts, shape }: Entry): Entry {
    const own = parts.map((part) => (!isEntry(part) || this.owns(part) ? part : this.adopt(part)));
    return this.intern(kind, own, shape && this.spellings.of(shape.keys).shape);
  }

  private visitArray(value: unknown[], guide: Entry | undefined, depth: number): Entry {
    // The list is ours, so the parts take the places of the items.
    const parts = itemsOfArray(value) as Part[] | undefined;
    if (!parts) throw NOT_DATA;
    const expected = guide ? guide.parts : NO_PARTS;
    let isSame = parts.length === expected.length;
    for (let index = 0; index < parts.length; index++) {
      const like = index < expected.length ? expected[index] : undefined;
      const item = parts[index];
      if (item !== GAP) parts[index] = this.visit(item, like, depth);
      isSame &&= parts[index] === like;
    }
    return guide && isSame ? guide : this.intern(ARRAY, parts, undefined);
  }

  private visitRecord(value: PlainRecord, guide: Entry | undefined, depth: number): Entry {
    const shape = guide?.shape;
    const expected = guide ? guide.parts : NO_PARTS;
    // A copy of the guide lists its keys in the guide's order. Nothing is written down until something differs.
    let written: Part[] | undefined = guide ? undefined : [];
    let isAligned = true;
    let count = 0;
    for (const key in value) {
      if (!hasOwnProperty.call(value, key)) continue;
      if (hasGetter(value, key)) throw NOT_DATA;
      const place = !shape ? -1 : shape.keys[count] === key ? count : shape.placeOf(key);
      const like = place < 0 ? undefined : expected[place];
      const part = this.visit(value[key], like, depth);
      isAligned &&= place === count;
      if (part !== like || !isAligned) written ??= expected.slice();
      if (written) written[count] = part;
      count++;
    }
    const keys = openKeysOf(value, count);
    if (!keys) throw NOT_DATA;
    if (guide && isAligned && count === expected.length) return written ? this.intern(RECORD, written, shape) : guide;
    const spelling = this.spellings.of(keys);
    const source = written ?? expected;
    const parts = source.slice(0, count);
    for (let place = 0; place < count; place++) parts[place] = source[spelling.places[place]];
    return this.intern(RECORD, parts, spelling.shape);
  }

  private visitSet(value: Set<unknown>, guide: Entry | undefined, depth: number): Entry {
    checkLength(value.size);
    const expected = guide ? guide.parts : NO_PARTS;
    // A copy of the guide lists what is left of its members first, and in order. Only the others need sorting.
    const members: Part[] = [];
    let next = 0;
    for (const member of value) {
      const part = this.visit(member, next < expected.length ? expected[next] : undefined, depth);
      if (members.length === next && next < expected.length && part === expected[next]) next = members.push(part);
      else insertInOrder(members, part);
    }
    return guide && next === expected.length && members.length === next ? guide : this.intern(SET, members, undefined);
  }

  private visitMap(value: Map<unknown, unknown>, depth: number): Entry {
    checkLength(value.size);
    const byKey = new Map<Part, Part>();
    for (const [key, item] of value) byKey.set(this.visit(key, undefined, depth), this.visit(item, undefined, depth));
    return this.intern(MAP, [...byKey].sort(([left], [right]) => compareParts(left, right)).flat(), undefined);
  }

  private intern(kind: number, parts: Part[], shape: RecordShape | undefined): Entry {
    let hash = kind;
    for (let index = 0; index < parts.length; index++)
      hash = mix(shape ? hash ^ shape.keyHashes[index] : (hash + 1) | 0, hashOfPart(parts[index]));
    const { table, known } = this;
    const mask = table.length - 2;
    for (let at = (hash << 1) & mask; table[at + 1] !== 0; at = (at + 2) & mask) {
      if (table[at] !== hash) continue;
      const found = known[table[at + 1] - 1] as Entry;
      if (found.kind === kind && found.shape === shape && sameParts(found.parts, parts)) return found;
    }
    // An array that has grown by pushes has room to spare, and its slice has none.
    const entry = new Entry(known.length, hash, kind, kind === SET ? parts.slice() : parts, shape);
    this.add(entry);
    return entry;
  }

  private add(entry: Entry): void {
    if (this.known.length * 4 > this.table.length) {
      const old = this.table;
      this.table = new Int32Array(old.length * 2);
      for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.place(old[at], old[at + 1]);
    }
    this.place(entry.hash, this.known.push(entry));
  }

  private place(hash: number, number: number): void {
    const { table } = this;
    const mask = table.length - 2;
    let at = (hash << 1) & mask;
    while (table[at + 1] !== 0) at = (at + 2) & mask;
    table[at] = hash;
    table[at + 1] = number;
  }
}

/** Leaves the sorted list as it is if it has the part. */
function insertInOrder(sorted: Part[], part: Part): void {
  let [low, high] = [0, sorted.length];
  if (high > 0 && compareParts(sorted[high - 1], part) < 0) low = high;
  while (low < high) {
    const middle = (low + high) >> 1;
    const order = compareParts(sorted[middle], part);
    if (order === 0) return;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  if (low === sorted.length) sorted.push(part);
  else sorted.splice(low, 0, part);
}

function sameParts(known: readonly Part[], parts: readonly Part[]): boolean {
  if (known.length !== parts.length) return false;
  for (let index = 0; index < parts.length; index++)
    if (known[index] !== parts[index] && !Object.is(known[index], parts[index])) return false;
  return true;
}
