// The codes of primitive values and of records' keys. A code is the same on every thread: a negative one spells its
// value out, and a positive one is a tuple's.

import { ARRAY, GAP, type Part } from '../../model/values/entry.js';
import { checkLength } from '../../model/values/hash.js';
import { Spelling, type RecordShape } from '../../model/values/record-shape.js';
import { headerOf, lengthOf, type Tuples } from './tuples.js';

/** The kinds of tuples, after those of entries. A `TEXT` is a type, a length, and two UTF-16 units to a word. */
export const TEXT = 5;
/** A state that is a primitive value, since only a tuple can be marked as visited. */
export const BOX = 6;

const CONSTANTS: readonly Part[] = [undefined, null, false, true, GAP];
export const [UNDEFINED, NULL, FALSE, TRUE, NO_ITEM] = CONSTANTS.map((_, index) => ~index);
/** The code of 0. Small integers stand on both sides of it, in their order. */
const ZERO = -(2 ** 30);
const SMALL = 2 ** 29;

const TYPES = ['string', 'number', 'bigint'];
const TEXT_HEADER = 3;
const LONGEST_NAME = 64;

export function isSmallInteger(code: number): boolean {
  return code < ZERO + SMALL;
}

export class Atoms {
  private readonly spellings = new Spelling();
  private textBytes = 0;
  private readonly codes = new Map<unknown, number>();
  private readonly values = new Map<number, Part>();
  private readonly shapeCodes = new Map<RecordShape, number>();
  private readonly shapes = new Map<number, RecordShape>();

  constructor(private readonly tuples: Tuples) {}

  /** Roughly the bytes that it keeps on the heap. */
  get weight(): number {
    return this.textBytes + 400 * this.spellings.keysSpelt;
  }

  spellingOf(keys: readonly string[]): Spelling {
    return this.spellings.of(keys);
  }

  /** -0 gets the code of 0. */
  codeOfNumber(value: number): number {
    return (value | 0) === value && value < SMALL && value >= -SMALL ? (ZERO + value) | 0 : this.codeOfText(value);
  }

  codeOfText(value: string | number | bigint): number {
    return this.codes.get(value) ?? this.write(value);
  }

  codeOfShape(shape: RecordShape): number {
    let code = this.shapeCodes.get(shape);
    if (code !== undefined) return code;
    const keys = shape.keys.map((key) => this.codeOfText(key));
    code = this.tuples.add(Int32Array.from([headerOf(ARRAY, keys.length), ...keys]), 0);
    this.shapeCodes.set(shape, code);
    return code;
  }

  /** Of a negative code, or of a `TEXT`. */
  valueOf(code: number): Part {
    if (code < 0) return isSmallInteger(code) ? code - ZERO : CONSTANTS[~code];
    return this.values.get(code) ?? this.read(code);
  }

  shapeOf(code: number): RecordShape {
    let shape = this.shapes.get(code);
    if (shape) return shape;
    const { words } = this.tuples;
    const keys = Array.from(
      words.subarray(code + 1, code + 1 + lengthOf(words[code])),
      (key) => this.valueOf(key) as string,
    );
    this.shapes.set(code, (shape = this.spellings.of(keys).shape as RecordShape));
    return shape;
  }

  private write(value: string | number | bigint): number {
    const text = String(value);
    checkLength(text.length);
    const tuple = new Int32Array(TEXT_HEADER + Math.ceil(text.length / 2));
    tuple[0] = headerOf(TEXT, tuple.length - 1);
    tuple[1] = TYPES.indexOf(typeof value);
    tuple[2] = text.length;
    for (let at = 0; at < text.length; at++) tuple[TEXT_HEADER + (at >> 1)] |= text.charCodeAt(at) << (16 * (at & 1));
    const code = this.tuples.add(tuple, 0);
    this.codes.set(value, code);
    this.textBytes += 64 + 2 * text.length;
    return code;
  }

  private read(code: number): Part {
    const { words } = this.tuples;
    const [type, length] = [TYPES[words[code + 1]], words[code + 2]];
    const units = Buffer.allocUnsafe(4 * Math.ceil(length / 2));
    for (let at = 0; at < units.length; at += 4) units.writeInt32LE(words[code + TEXT_HEADER + at / 4], at);
    const text = units.toString('utf16le', 0, 2 * length);
    const value = type === 'string' ? asName(text) : type === 'number' ? Number(text) : BigInt(text);
    this.values.set(code, value);
    this.textBytes += 64 + 2 * length;
    return value;
  }
}

/** V8 keeps one copy of each string that has been a key, and compares that with a model's literals by its address. */
function asName(text: string): string {
  if (text.length > LONGEST_NAME) return text;
  const record = Object.create(null) as Record<string, boolean>;
  record[text] = true;
  return Object.keys(record)[0];
}
