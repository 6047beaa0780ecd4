// The keys of a record. One line of code that handles records of every shape runs on V8's slowest paths, so whatever
// can be is worked out once for each shape.

import { hashText } from './hash.js';

export type PlainRecord = Record<string, unknown>;

type Maker = <Part>(parts: readonly Part[], valueOf: (part: Part, index: number) => unknown) => PlainRecord;

/** A shape gets an object literal of its own once it has made this many records. */
const USES_BEFORE_COMPILING = 16;
/** Compiled makers outlive their interner, so that each stays optimised. */
const makers = new Map<string, Maker>();
const MOST_MAKERS = 4096;

export class RecordShape {
  readonly keyHashes: number[];
  private places: Map<string, number> | undefined;
  private uses = 0;
  private maker: Maker | undefined;

  /** `keys` is in the order in which a canonical record lists them. */
  constructor(readonly keys: readonly string[]) {
    this.keyHashes = keys.map(hashText);
  }

  /** -1 if it has no such key. */
  placeOf(key: string): number {
    return (this.places ??= new Map(this.keys.map((each, place) => [each, place]))).get(key) ?? -1;
  }

  make<Part>(parts: readonly Part[], valueOf: (part: Part, index: number) => unknown): PlainRecord {
    if (this.maker) return this.maker(parts, valueOf);
    if (++this.uses === USES_BEFORE_COMPILING) this.maker = compile(this.keys);
    return Object.fromEntries(this.keys.map((key, index) => [key, valueOf(parts[index], index)]));
  }
}

function compile(keys: readonly string[]): Maker | undefined {
  // A key enters the code only as a JSON string. Without brackets, "__proto__" would set the prototype.
  const members = keys.map((key, index) => {
    const name = key === '__proto__' ? '["__proto__"]' : JSON.stringify(key);
    return `${name}: valueOf(parts[${index}], ${index})`;
  });
  const body = `return { ${members.join(', ')} };`;
  if (makers.has(body) || makers.size === MOST_MAKERS) return makers.get(body);
  try {
    makers.set(body, new Function('parts', 'valueOf', body) as Maker);
  } catch {
    // Node can be told to refuse code from strings. The general way is only slower.
  }
  return makers.get(body);
}

/** The keys of a record in the order in which somebody wrote them, as a path in a trie. */
export class Spelling {
  /** Once resolved: the shape, and for each of its keys, the key's place in this spelling. */
  shape: RecordShape | undefined;
  places: number[] = [];
  /** Of the root: a measure of the trie's size. */
  keysSpelt = 0;
  private latest: Spelling | undefined;
  private branches: Map<string, Spelling> | undefined;

  constructor(
    private readonly parent?: Spelling,
    private readonly key = '',
  ) {}

  private followedBy(key: string): Spelling {
    if (this.latest?.key === key) return this.latest;
    if (this.latest) (this.branches ??= new Map()).set(this.latest.key, this.latest);
    return (this.latest = this.branches?.get(key) ?? new Spelling(this, key));
  }

  /** Of the root: the spelling of these keys, resolved. */
  of(keys: readonly string[]): Spelling {
    let spelling = keys.length > 0 ? this.followedBy(keys[0]) : this;
    for (let index = 1; index < keys.length; index++) spelling = spelling.followedBy(keys[index]);
    if (!spelling.shape) {
      this.keysSpelt += keys.length;
      spelling.resolve(this);
    }
    return spelling;
  }

  private resolve(root: Spelling): RecordShape {
    if (this.shape) return this.shape;
    const written = this.parent ? [this.key] : [];
    for (let at = this.parent; at?.parent; at = at.parent) written.push(at.key);
    written.reverse();
    // Sorted, except that an object lists its integer keys first.
    const keys = Object.keys(Object.fromEntries(written.toSorted().map((key) => [key, 0])));
    const places = new Map(written.map((key, place) => [key, place]));
    this.places = keys.map((key) => places.get(key) as number);
    const sorted = keys.reduce((spelling: Spelling, key) => spelling.followedBy(key), root);
    return (this.shape = sorted === this ? new RecordShape(keys) : sorted.resolve(root));
  }
}
