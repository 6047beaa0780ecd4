// Turns a machine's states into codes, which are equal exactly when the states are. A successor is mostly made of its
// parent's own objects, so it is read beside the parent, its *guide*, and what is the same object is not read at all.

import {
  dataProblem,
  hasGetter,
  hasStrayKeys,
  itemsOfArray,
  openKeysOf,
  kindOfData,
  MAX_DEPTH,
  notData,
} from '../../model/values/data.js';
import { ARRAY, entryOf, GAP, MAP, RECORD, SET, type Part } from '../../model/values/entry.js';
import { checkLength } from '../../model/values/hash.js';
import type { PlainRecord, RecordShape } from '../../model/values/record-shape.js';
import { withRoom } from '../tables.js';
import { BOX, FALSE, NO_ITEM, NULL, TRUE, UNDEFINED, type Atoms } from './atoms.js';
import { Decoded, type Decoder } from './decoder.js';
import { headerOf, type Tuples } from './tuples.js';

const NOT_DATA = Symbol('not data');
const NO_ITEMS: readonly unknown[] = [];
const { hasOwnProperty } = Object.prototype;

export class Encoder {
  /** The tuples under way, the innermost last. Each method is told where its own may `start`. */
  private stack: Int32Array = new Int32Array(256);

  constructor(
    private readonly tuples: Tuples,
    private readonly atoms: Atoms,
    private readonly decoder: Decoder,
  ) {}

  /** Always the code of a tuple. */
  state(value: unknown, like: Part): number {
    try {
      const code = this.code(value, like, 0, 0);
      if (typeof value === 'object' && value !== null) return code;
      this.stack[1] = code;
      return this.finish(BOX, 0, 1);
    } catch (thrown) {
      if (thrown !== NOT_DATA) throw thrown;
      throw notData(dataProblem(value, 'state') ?? 'state is not plain data');
    }
  }

  integers(integers: readonly number[]): number {
    this.makeRoom(1 + integers.length);
    for (let index = 0; index < integers.length; index++)
      this.stack[1 + index] = this.atoms.codeOfNumber(integers[index]);
    return this.finish(ARRAY, 0, integers.length);
  }

  private code(value: unknown, like: Part, start: number, depth: number): number {
    if (typeof value === 'number') return this.atoms.codeOfNumber(value);
    if (typeof value === 'object') return value === null ? NULL : this.object(value, like, start, depth);
    if (typeof value === 'boolean') return value ? TRUE : FALSE;
    if (typeof value === 'string' || typeof value === 'bigint') return this.atoms.codeOfText(value);
    if (value === undefined) return UNDEFINED;
    if (value === GAP) return NO_ITEM;
    throw NOT_DATA;
  }

  private object(value: object, like: Part, start: number, depth: number): number {
    const entry = entryOf(value);
    // A model may have kept an object of another search.
    if (entry instanceof Decoded && entry.tuples === this.tuples) return entry.id;
    const kind = kindOfData(value);
    if (kind === 0 || depth > MAX_DEPTH) throw NOT_DATA;
    const guide = typeof like === 'object' && like?.kind === kind ? (like as Decoded) : undefined;
    if (kind === RECORD) return this.record(value as PlainRecord, guide, start, depth + 1);
    if (kind === ARRAY) return this.array(value as unknown[], guide, start, depth + 1);
    if (hasStrayKeys(value, kind)) throw NOT_DATA;
    if (kind === SET) return this.set(value as Set<unknown>, guide, start, depth + 1);
    return this.map(value as Map<unknown, unknown>, guide, start, depth + 1);
  }

  private array(value: unknown[], guide: Decoded | undefined, start: number, depth: number): number {
    const items = itemsOfArray(value);
    if (!items) throw NOT_DATA;
    const end = this.makeRoom(start + 1 + items.length);
    const expected = guide ? guide.items : NO_ITEMS;
    // A tuple never changes, so these words stay right even if the tuples move meanwhile.
    const { words } = this.tuples;
    const known = guide ? guide.id + 1 : 0;
    let isSame = guide !== undefined && items.length === expected.length;
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const isGuided = index < expected.length;
      let code: number;
      if (isGuided && item === expected[index]) code = words[known + index];
      else {
        code = this.code(item, isGuided ? guide?.parts[index] : undefined, end, depth);
        isSame &&= code === words[known + index];
      }
      this.stack[start + 1 + index] = code;
    }
    return isSame ? known - 1 : this.finish(ARRAY, start, items.length);
  }

  /** The tuple is the code of the shape, and then the values in the shape's order. */
  private record(value: PlainRecord, guide: Decoded | undefined, start: number, depth: number): number {
    const shape = guide?.shape;
    const { words } = this.tuples;
    const known = guide ? guide.id + 2 : 0;
    let isAligned = shape !== undefined;
    let isSame = true;
    let count = 0;
    for (const key in value) {
      if (!hasOwnProperty.call(value, key)) continue;
      const item = value[key];
      const place = !shape ? -1 : shape.keys[count] === key ? count : shape.placeOf(key);
      const end = this.makeRoom(start + 3 + count);
      isAligned &&= place === count;
      let code: number;
      // A getter that gives what the parent had is not looked for: see docs/internals/machines.md.
      if (place >= 0 && item === (guide as Decoded).items[place]) code = words[known + place];
      else {
        if (hasGetter(value, key)) throw NOT_DATA;
        code = this.code(item, place >= 0 ? guide?.parts[place] : undefined, end, depth);
        isSame &&= isAligned && code === words[known + place];
      }
      this.stack[end - 1] = code;
      count++;
    }
    const keys = openKeysOf(value, count);
    if (!keys) throw NOT_DATA;
    if (!isAligned || count !== shape?.keys.length) return this.respell(keys, start);
    if (isSame) return known - 2;
    this.stack[start + 1] = words[known - 1];
    return this.finish(RECORD, start, count + 1);
  }

  /** Finishes a record whose values stand on the stack in the order in which its keys were written. */
  private respell(keys: string[], start: number): number {
    const count = keys.length;
    const { shape, places } = this.atoms.spellingOf(keys);
    const shapeCode = this.atoms.codeOfShape(shape as RecordShape);
    const sorted = start + 2 + count;
    this.makeRoom(sorted + 2 + count);
    const { stack } = this;
    stack[sorted + 1] = shapeCode;
    for (let index = 0; index < count; index++) stack[sorted + 2 + index] = stack[start + 2 + places[index]];
    return this.finish(RECORD, sorted, count + 1);
  }

  /** A copy of the guide lists what is left of its members first, and in order. Only the others need sorting. */
  private set(value: Set<unknown>, guide: Decoded | undefined, start: number, depth: number): number {
    checkLength(value.size);
    const end = this.makeRoom(start + 1 + value.size);
    const items = guide ? guide.items : NO_ITEMS;
    const { words } = this.tuples;
    const known = guide ? guide.id + 1 : 0;
    let top = start + 1;
    let next = 0;
    /** All so far are members of the guide, in its order. */
    let isAligned = true;
    for (const member of value) {
      const hasNext = next < items.length;
      let code: number;
      if (hasNext && member === items[next]) code = words[known + next];
      else code = this.code(member, hasNext ? guide?.parts[next] : undefined, end, depth);
      if (hasNext && code === words[known + next]) next++;
      else if (next + 1 < items.length && code === words[known + next + 1]) next += 2;
      else isAligned = false;
      if (isAligned) this.stack[top++] = code;
      else top = this.insert(start + 1, top, code, undefined);
    }
    const length = top - start - 1;
    return guide && isAligned && length === items.length ? guide.id : this.finish(SET, start, length);
  }

  private map(value: Map<unknown, unknown>, guide: Decoded | undefined, start: number, depth: number): number {
    checkLength(value.size);
    const end = this.makeRoom(start + 1 + 2 * value.size);
    const items = guide ? guide.items : NO_ITEMS;
    const { words } = this.tuples;
    const known = guide ? guide.id + 1 : 0;
    const codeAt = (part: unknown, index: number): number => {
      if (index >= items.length) return this.code(part, undefined, end, depth);
      return part === items[index] ? words[known + index] : this.code(part, guide?.parts[index], end, depth);
    };
    let top = start + 1;
    let next = 0;
    let isAligned = true;
    for (const [key, item] of value) {
      const keyCode = codeAt(key, next);
      const itemCode = codeAt(item, next + 1);
      if (next < items.length && keyCode === words[known + next]) next += 2;
      else isAligned = false;
      if (isAligned) {
        this.stack[top++] = keyCode;
        this.stack[top++] = itemCode;
      } else top = this.insert(start + 1, top, keyCode, itemCode);
    }
    return this.finish(MAP, start, top - start - 1);
  }

  /** Enters a Set's member, or a Map's key and item, among the sorted ones up to `top`. Returns the new top. */
  private insert(first: number, top: number, key: number, item: number | undefined): number {
    const { stack, decoder } = this;
    const width = item === undefined ? 1 : 2;
    let low = 0;
    let high = (top - first) >> (width - 1);
    // The last is tried first, since members often come in order.
    for (let middle = high - 1; low < high; middle = (low + high) >> 1) {
      const at = first + middle * width;
      if (stack[at] === key) {
        if (item !== undefined) stack[at + 1] = item;
        return top;
      }
      if (decoder.isLess(stack[at], key)) low = middle + 1;
      else high = middle;
    }
    const at = first + low * width;
    if (at < top) stack.copyWithin(at + width, at, top);
    stack[at] = key;
    if (item !== undefined) stack[at + 1] = item;
    return top + width;
  }

  private makeRoom(end: number): number {
    if (end > this.stack.length) this.stack = withRoom(this.stack, end);
    return end;
  }

  private finish(kind: number, start: number, length: number): number {
    this.stack[start] = headerOf(kind, length);
    return this.tuples.add(this.stack, start);
  }
}
