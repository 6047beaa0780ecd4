// Programs. A scenario fixes how many blocks each node runs, and may name some. The rest are holes, and a hole is
// filled only when its turn comes, so that all programs share the states of their common start.

import { InputError } from '../../../support/input-error.js';
import { unknownName } from '../../../support/unknown-name.js';
import { checkKind } from '../../../support/shape.js';
import type { Lens, Operation } from '../system.js';
import type { Interner } from '../values/interner.js';
import type { Identity, Types, Workload } from './types.js';

export const HOLE = '?';
export const STAR = '*';

/** A program as a slot holds it: holes, and operations each in a list of one. */
export type Item = typeof HOLE | readonly [unknown];
export type Blocks = ReadonlyMap<string, readonly Item[]>;
/** By node: the names of blocks, holes and stars. */
export type Pattern = string[][];

export interface Filling {
  position: number;
  block: readonly Item[];
}

export function filled(program: readonly Item[], { position, block }: Filling): Item[] {
  return program.toSpliced(position, 1, ...block);
}

export const FILL: Operation = { access: 'write', apply: filled };

/** The item at a position; null past the end; `unsettled` if an earlier hole may yet move it. */
export function itemAt(program: readonly Item[], position: number): Item | null | 'unsettled' {
  return program.slice(0, position).includes(HOLE) ? 'unsettled' : (program[position] ?? null);
}

const lenses: Lens[] = [];

export function itemLens(position: number): Lens {
  return (lenses[position] ??= { access: 'whole', view: (program: Item[]) => itemAt(program, position) });
}

export function formatPattern(pattern: Pattern): string {
  return pattern
    .map((names) => names.join(', '))
    .join(' | ')
    .trim();
}

function isLopsided(pattern: Pattern): boolean {
  return pattern.some((names) => names.join() !== pattern[0].join());
}

/** What a placement leaves to its twins under other names. */
export interface Twins {
  /** Another placement is the same up to renaming, so this one matters only to programs that tell nodes apart. */
  renamed: boolean;
  /** Whether, of the programs that differ only in the order of their nodes, one will do: by the kind of pattern. */
  sorts: { lopsided: boolean; even: boolean };
}

export class Programs {
  /** The nodes that run programs, in the order of a pattern. */
  readonly runners: readonly string[];
  private readonly open = new Map<string, Blocks>();
  private readonly fixed: Blocks;

  constructor(
    private readonly workload: Workload<Types> | undefined,
    nodes: Identity[],
    values: Interner,
  ) {
    this.runners = workload ? (workload.nodes ?? nodes.map(({ id }) => id)) : [];
    this.fixed = toBlocks(workload?.fixed ?? {}, values);
    const operations = workload?.operations ?? {};
    for (const node of nodes) {
      if (!this.runners.includes(node.id)) continue;
      this.open.set(node.id, toBlocks(typeof operations === 'function' ? operations(node) : operations, values));
    }
  }

  /** The most blocks that stars stand for. */
  get size(): number {
    return this.workload?.size ?? 0;
  }

  /** What a hole in this node's program can become. */
  blocksOf(id: string): Blocks {
    return this.open.get(id) ?? new Map();
  }

  /** The user's pattern if there is one, or else the workload's. */
  patterns(given: string | undefined): Pattern[] {
    if (given !== undefined) return [this.parse(given)];
    if (this.workload?.programs?.length === 0)
      throw new InputError('The workload\'s "programs" is empty. Add one, or remove it.');
    return this.workload?.programs?.map((text) => this.parse(text)) ?? [this.runners.map(() => [STAR])];
  }

  tellsNodesApart(given: string | undefined): boolean {
    return this.patterns(given).some(isLopsided);
  }

  /** Each program whose stars stand for exactly `size` holes. Undefined stands for a protocol with no workload. */
  *ofSize(size: number, given: string | undefined, { renamed, sorts }: Twins): Generator<string | undefined> {
    if (!this.workload && given === undefined) {
      if (size === 0) yield undefined;
      return;
    }
    const seen = new Set<string>();
    for (const pattern of this.patterns(given)) {
      if (renamed && !isLopsided(pattern)) continue;
      const isSorted = isLopsided(pattern) ? sorts.lopsided : sorts.even;
      for (const counts of compositions(size, this.starCount(pattern))) {
        const program = this.expand(pattern, counts);
        const key = formatPattern(isSorted ? program.toSorted() : program);
        if (!seen.has(key)) yield formatPattern(program);
        seen.add(key);
      }
    }
  }

  /** A star of a node that has nothing to choose from stands for nothing, and is not counted. */
  starCount(pattern: Pattern): number {
    return pattern.flatMap((names, place) => (this.canChoose(place) ? names.filter((name) => name === STAR) : []))
      .length;
  }

  /** Puts so many holes in the place of each star. */
  expand(pattern: Pattern, counts: number[]): Pattern {
    let star = 0;
    return pattern.map((names, place) =>
      names.flatMap((name) =>
        name === STAR ? Array<string>(this.canChoose(place) ? counts[star++] : 0).fill(HOLE) : [name],
      ),
    );
  }

  parse(text: string): Pattern {
    if (!this.workload) throw new InputError('This model has no workload, so it takes no program.');
    checkKind('A program', text, 'string');
    const parts = text.split('|');
    if (parts.length > this.runners.length) {
      throw new InputError(
        `The program "${text}" has ${parts.length} parts, but only ${this.runners.join(', ')} run programs.`,
      );
    }
    return this.runners.map((id, place) => {
      const names = (parts[place] ?? '').split(',').map((name) => name.trim().replace(/\s+/g, ' '));
      const valid = [...this.blocksOf(id).keys(), ...this.fixed.keys(), STAR, ...(this.canChoose(place) ? [HOLE] : [])];
      for (const name of names)
        if (name !== '' && !valid.includes(name)) throw unknownName(`operation of ${id}:`, name, valid);
      return names.filter((name) => name !== '');
    });
  }

  /** Each runner's program slot at the start. */
  load(text: string): Map<string, Item[]> {
    const pattern = this.parse(text);
    if (pattern.flat().includes(STAR)) throw new InputError(`The program of one run cannot have a star: "${text}".`);
    return new Map(
      this.runners.map((id, place) => [
        id,
        pattern[place].flatMap((name) => this.blocksOf(id).get(name) ?? this.fixed.get(name) ?? [HOLE]),
      ]),
    );
  }

  private canChoose(place: number): boolean {
    return this.blocksOf(this.runners[place]).size > 0;
  }
}

function toBlocks(blocks: Record<string, unknown[]>, values: Interner): Blocks {
  return new Map(
    Object.entries(blocks).map(([name, operations]) => {
      if (!/^[^\s,|?*]+( [^\s,|?*]+)*$/.test(name)) {
        throw new InputError(`The operation name "${name}" must be words and single spaces, without , | ? or *.`);
      }
      if (!Array.isArray(operations) || operations.length === 0) {
        throw new InputError(`The block "${name}" must be an array of at least one operation.`);
      }
      return [
        name,
        values.canonical(
          operations.map((operation): Item => [operation]),
          `the block "${name}"`,
        ),
      ];
    }),
  );
}

function* compositions(total: number, parts: number): Generator<number[]> {
  if (parts === 0) {
    if (total === 0) yield [];
    return;
  }
  for (let first = total; first >= (parts === 1 ? total : 0); first--) {
    for (const rest of compositions(total - first, parts - 1)) yield [first, ...rest];
  }
}
