/**
 * What the EDN and JSON readers share. They are our own because the libraries report no lines and round 64-bit
 * integers, which would merge distinct values; the EDN ones also accept truncated input.
 */
import { InputError } from '../../support/input-error.js';
import type { Value } from '../consistency/operation.js';

/** Keywords, symbols and characters become strings, and a set becomes a sorted list. */
export type Datum = Value | Datum[] | Map<string, Datum>;

export interface Located {
  datum: Datum;
  line: number;
}

/** A fault at a line of the file being read. The command adds the file's name. */
export class LineError extends InputError {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

const MOST_NESTING = 200;
const MOST_DIGITS = 1000;
const LONGEST_QUOTE = 40;
const PLAIN_TEXT = /[^"\\]*/y;
const ESCAPES: Partial<Record<string, string>> = {
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  f: '\f',
  '"': '"',
  '\\': '\\',
  '/': '/',
};

/** Equal for equal data, whatever the order of a map's keys. */
export function canonical(datum: Datum): string {
  if (Array.isArray(datum)) return `[${datum.map(canonical).join(' ')}]`;
  if (!(datum instanceof Map)) return typeof datum === 'string' ? JSON.stringify(datum) : String(datum);
  return `{${[...datum]
    .map(([key, value]) => `${JSON.stringify(key)} ${canonical(value)}`)
    .sort()
    .join(', ')}}`;
}

export function clip(text: string): string {
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
}

export function quote(datum: Datum | undefined): string {
  return datum === undefined ? 'nothing' : clip(canonical(datum));
}

export abstract class Scanner {
  protected at = 0;
  /** Where each bracket that is still open stands. */
  private readonly open: number[] = [];
  private line = 1;
  private nextBreak: number;

  constructor(protected readonly text: string) {
    this.nextBreak = text.indexOf('\n');
  }

  /** Moves past white space and comments, and returns the next character; the empty string at the end. */
  protected abstract peek(): string;
  protected abstract datum(): Datum;
  /** The bracket that closes a sequence, if the character opens one. */
  protected abstract closerOf(opener: string): string | undefined;
  /** Moves to the next item of a collection. False when `closer` comes instead. */
  protected abstract hasItem(closer: string, first: boolean): boolean;

  /** The top-level data, or the items of top-level sequences, one at a time. */
  *items(): Generator<Located> {
    for (let next = this.peek(); next !== ''; next = this.peek()) {
      const closer = this.closerOf(next);
      if (closer === undefined) yield { line: this.lineAt(this.at), datum: this.datum() };
      else {
        this.enter();
        for (let first = true; this.hasItem(closer, first); first = false) {
          yield { line: this.lineAt(this.at), datum: this.datum() };
        }
        this.leave();
      }
    }
  }

  protected sequence(closer: string): Datum[] {
    const items: Datum[] = [];
    this.enter();
    while (this.hasItem(closer, items.length === 0)) items.push(this.datum());
    this.leave();
    return items;
  }

  protected enter(): void {
    if (this.open.push(this.at++) > MOST_NESTING) {
      throw this.error(`The data is nested deeper than the limit of ${MOST_NESTING} levels. Flatten or remove it.`);
    }
  }

  protected leave(width = 1): void {
    this.open.pop();
    this.at += width;
  }

  protected put(map: Map<string, Datum>, key: string, value: Datum): void {
    if (map.has(key)) throw this.error(`The key ${quote(key)} appears twice in one map. Remove one.`);
    map.set(key, value);
  }

  /** Moves past what a sticky pattern matches, and returns that. */
  protected match(pattern: RegExp): string {
    const start = this.at;
    pattern.lastIndex = start;
    if (pattern.test(this.text)) this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  /** Moves past white space, and commas if asked, and returns the next character. */
  protected skipSpace(commas: boolean): string {
    for (; ; this.at++) {
      const next = this.text.charAt(this.at);
      if (next === ' ' || next === '\n' || (commas && next === ',')) continue;
      if ((next > ' ' && next <= '~') || !/\s/.test(next)) return next;
    }
  }

  protected skipLine(): void {
    const end = this.text.indexOf('\n', this.at);
    this.at = end < 0 ? this.text.length : end;
  }

  protected string(): string {
    const start = this.at++;
    let result = this.match(PLAIN_TEXT);
    while (this.text[this.at] !== '"') {
      if (this.at + 1 >= this.text.length) throw this.error('A string is never closed. Is the file truncated?', start);
      const code =
        this.text[this.at + 1] === 'u' ? /^[0-9a-f]{4}/i.exec(this.text.slice(this.at + 2, this.at + 6)) : null;
      const escaped = code ? String.fromCharCode(parseInt(code[0], 16)) : ESCAPES[this.text[this.at + 1]];
      if (escaped === undefined)
        throw this.error(`\\${this.text[this.at + 1]} is not an escape. Write a backslash as \\\\.`);
      this.at += code ? 6 : 2;
      result += escaped + this.match(PLAIN_TEXT);
    }
    this.at++;
    return result;
  }

  /** Integers stay exact at any size. */
  protected number(digits: string): number | bigint {
    if (digits.length > MOST_DIGITS) throw this.error(`A number is longer than the limit of ${MOST_DIGITS} digits.`);
    const value = Number(digits);
    return Number.isSafeInteger(value) || /[.eE]/.test(digits) ? value : BigInt(digits);
  }

  protected unexpected(expected: string): LineError {
    const opened = this.open.at(-1);
    const within = opened === undefined ? '' : ` the "${this.text[opened]}" of line ${this.lineAt(opened)}`;
    if (this.at >= this.text.length) {
      const where = within ? `inside${within}` : `before ${expected}`;
      return this.error(`The file ends ${where}. Is it truncated?`, this.text.trimEnd().length);
    }
    const found = clip(this.text.slice(this.at, this.at + LONGEST_QUOTE + 1).split('\n')[0]);
    return this.error(`Expected ${expected}${within && ` in${within}`}, but found: ${found}`);
  }

  protected error(message: string, position = this.at): LineError {
    return new LineError(this.lineAt(position), message);
  }

  /** Counts on from the last position asked for, which is nearly always an earlier one. */
  private lineAt(position: number): number {
    if (position < this.at) [this.line, this.nextBreak] = [1, this.text.indexOf('\n')];
    for (; this.nextBreak >= 0 && this.nextBreak < position; this.line++) {
      this.nextBreak = this.text.indexOf('\n', this.nextBreak + 1);
    }
    return this.line;
  }
}
