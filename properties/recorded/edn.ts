import { canonical, clip, Scanner, type Datum } from './scanner.js';

const TOKEN = /[^\s,;"()[\]{}]*/y;
const NUMBER = /^[+-]?\d+(?:N|(?:\.\d*)?(?:[eE][+-]?\d+)?M?)$/;
/** Clojure prints these too: a ratio, and the address in an `#object[...]`. */
const OTHER_NUMBER = /^[+-]?(?:\d+\/\d+|0x[\da-f]+)$/i;

/** EDN, and the extensions that Clojure's printer adds to it. Tags are dropped, so a record reads as its map. */
export class EdnScanner extends Scanner {
  protected peek(): string {
    for (;;) {
      const next = this.skipSpace(true);
      if (next === ';') this.skipLine();
      else if (next === '#' && this.text[this.at + 1] === '_') this.prefixed('#_');
      else return next;
    }
  }

  protected closerOf(opener: string): string | undefined {
    return opener === '[' ? ']' : opener === '(' ? ')' : undefined;
  }

  protected hasItem(closer: string): boolean {
    return this.peek() !== closer;
  }

  protected datum(): Datum {
    const next = this.peek();
    const closer = this.closerOf(next);
    if (closer) return this.sequence(closer);
    if (next === '{') return this.map();
    if (next === '"') return this.string();
    if (next === '#') return this.dispatch();
    if (next === '\\') return this.text.charAt((this.at += 2) - 1) + this.match(TOKEN);
    return this.atom();
  }

  private map(): Datum {
    const map = new Map<string, Datum>();
    this.enter();
    while (this.hasItem('}')) {
      const key = this.datum();
      const name = typeof key === 'string' ? key : canonical(key);
      if (this.peek() === '}') throw this.error(`A map has a key without a value, at or before "${clip(name)}".`);
      this.put(map, name, this.datum());
    }
    this.leave();
    return map;
  }

  private dispatch(): Datum {
    const start = this.at;
    const tag = this.match(TOKEN);
    if (tag.startsWith('##') || tag.startsWith("#'")) return tag;
    if (tag !== '#') {
      this.at = start;
      return this.prefixed(tag);
    }
    if (this.text[this.at] === '"') return this.string();
    if (this.text[this.at] !== '{') {
      this.at = start;
      throw this.unexpected('a value (a comment starts with ";")');
    }
    const members = this.sequence('}').map((member) => ({ member, text: canonical(member) }));
    return members.sort((a, b) => (a.text < b.text ? -1 : 1)).map(({ member }) => member);
  }

  /** A prefix counts as a level of nesting, since a long run of them would otherwise overflow the stack. */
  private prefixed(prefix: string): Datum {
    this.enter();
    this.at += prefix.length - 1;
    const datum = this.datum();
    this.leave(0);
    return datum;
  }

  private atom(): Datum {
    const token = this.match(TOKEN);
    if (token === '') throw this.unexpected('a value');
    if (token[0] === ':') return token.slice(1);
    if (token === 'nil') return null;
    if (token === 'true' || token === 'false') return token === 'true';
    if (NUMBER.test(token)) return this.number(token.endsWith('N') || token.endsWith('M') ? token.slice(0, -1) : token);
    if (/^[+-]?\d/.test(token) && !OTHER_NUMBER.test(token)) throw this.error(`"${clip(token)}" is not a number.`);
    return token;
  }
}
