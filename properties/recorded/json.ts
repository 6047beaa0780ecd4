import { Scanner, type Datum } from './scanner.js';

const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /true|false|null/y;

/** JSON and JSON Lines, with the comments and trailing commas that people add. */
export class JsonScanner extends Scanner {
  protected peek(): string {
    for (;;) {
      const next = this.skipSpace(false);
      if (next === '#' || next === ';' || (next === '/' && this.text[this.at + 1] === '/')) this.skipLine();
      else if (next === '/' && this.text[this.at + 1] === '*') {
        const end = this.text.indexOf('*/', this.at + 2);
        if (end < 0) throw this.error('A comment is never closed. Is the file truncated?');
        this.at = end + 2;
      } else return next;
    }
  }

  protected closerOf(opener: string): string | undefined {
    return opener === '[' ? ']' : undefined;
  }

  protected hasItem(closer: string, first: boolean): boolean {
    if (this.peek() === closer) return false;
    if (!first) this.expect(',', `"," or "${closer}"`);
    return this.peek() !== closer;
  }

  protected datum(): Datum {
    const next = this.peek();
    if (next === '[') return this.sequence(']');
    if (next === '{') return this.object();
    if (next === '"') return this.string();
    const digits = this.match(NUMBER);
    if (digits !== '') return this.number(digits);
    const word = this.match(WORD);
    if (word === '') throw this.unexpected('a JSON value');
    return word === 'null' ? null : word === 'true';
  }

  private object(): Datum {
    const map = new Map<string, Datum>();
    this.enter();
    while (this.hasItem('}', map.size === 0)) {
      if (this.peek() !== '"') throw this.unexpected('a key in double quotes');
      const key = this.string();
      this.expect(':', '":"');
      this.put(map, key, this.datum());
    }
    this.leave();
    return map;
  }

  private expect(character: string, description: string): void {
    if (this.peek() !== character) throw this.unexpected(description);
    this.at++;
  }
}
