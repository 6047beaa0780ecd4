// What renaming a protocol's interchangeable names does to its slots and their values.

import { InputError } from '../../../support/input-error.js';
import type { Names, Renaming } from '../reducible.js';
import { ARRAY, isEntry, MAP, partOf, SET, hashOfPart, type Part } from '../values/entry.js';
import { hashText, mix } from '../values/hash.js';
import { compare } from '../values/order.js';
import type { Layout } from './layout.js';

const WORD = /[\p{L}\p{N}_]+/gu;

export function namesOf(layout: Layout): Names | undefined {
  const sets = layout.protocol.symmetry ?? [];
  validate(sets, layout.ids);
  const plural = sets.filter((names) => names.length > 1);
  return plural.length > 0 ? new ProtocolNames(layout, plural) : undefined;
}

function validate(sets: readonly (readonly string[])[], ids: readonly string[]): void {
  const isWord = (name: unknown): boolean => typeof name === 'string' && name.match(WORD)?.[0] === name;
  if (!sets.every((names) => Array.isArray(names) && names.every(isWord)))
    throw new InputError(`"symmetry" must be lists of names, each one word, such as [['P1', 'P2'], ['x', 'y']].`);
  const twice = sets.flat().find((name, place, all) => all.indexOf(name) !== place);
  if (twice !== undefined) throw new InputError(`"symmetry" names ${twice} twice. Keep one.`);
  const mixed = sets.find((names) => new Set(names.map((name) => ids.includes(name))).size > 1);
  if (mixed) throw new InputError(`"symmetry" mixes nodes with other names in ${mixed.join(', ')}. List them apart.`);
}

/** Renames whole words, or the whole text. */
export function renamer(names: Renaming): (text: string) => string {
  return (text) => names.get(text) ?? text.replace(WORD, (word) => names.get(word) ?? word);
}

/** Which slot it is: its kind, and the nodes or the cell that it belongs to. */
type Label = [kind: string, ...names: string[]];

/** A text with the declared names taken out of it. */
interface Template {
  hash: number;
  names: string[];
}

class ProtocolNames implements Names {
  private readonly labels: Label[];
  private readonly slotsByLabel: Map<string, number>;
  /** The links whose messages are kept sorted. */
  private readonly unordered = new Set<number>();
  private readonly setIndexes: Map<string, number>;
  private readonly templates = new Map<string, Template>();
  private readonly mentions = new Map<Part, readonly string[]>();

  constructor(
    private readonly layout: Layout,
    readonly sets: readonly (readonly string[])[],
  ) {
    const labels = (this.labels = layout.slots.map((_, slot): Label => [`slot ${slot}`]));
    for (const node of layout.nodes) {
      const { id } = node.identity;
      for (const part of ['slot', 'upSlot', 'programSlot', 'historySlot'] as const) labels[node[part]] = [part, id];
      for (const { slot, from, order } of [...node.inbound, node.notices]) {
        labels[slot] = from === undefined ? ['notices', id] : [order, from, id];
        if (order === 'unordered') this.unordered.add(slot);
      }
    }
    for (const [name, { slot }] of layout.cells) labels[slot] = ['cell', name];
    this.slotsByLabel = new Map(labels.map((label, slot) => [label.join('\n'), slot]));
    this.setIndexes = new Map(sets.flatMap((names, index) => names.map((name) => [name, index])));
  }

  target(slot: number, renaming: Renaming): number | undefined {
    const { partitionSlot, sides, faults } = this.layout;
    if (slot === partitionSlot && faults.partitions > 0)
      return sides.every((_, side) => this.sideAfter(side, renaming) >= 0) ? slot : undefined;
    const [kind, ...names] = this.labels[slot];
    return this.slotsByLabel.get([kind, ...names.map((name) => this.renameText(name, renaming))].join('\n'));
  }

  rename(slot: number, value: unknown, renaming: Renaming): unknown {
    if (slot === this.layout.partitionSlot && value !== null) return this.sideAfter(value as number, renaming);
    const image = this.renameArgument(value, renaming);
    const isSorted = this.unordered.has(slot) && Array.isArray(image) && image !== value;
    return isSorted ? this.layout.values.canonical(image.toSorted(compare)) : image;
  }

  renameArgument(value: unknown, renaming: Renaming): unknown {
    return this.layout.values.canonical(this.renamed(partOf(value), renaming));
  }

  partsPlayed(slot: number, value: unknown): Map<string, number> {
    const { values, partitionSlot, sides } = this.layout;
    const isSide = slot === partitionSlot && value !== null;
    const [kind, ...names] = this.labels[slot];
    const label = partOf(values.canonical(names));
    const content = partOf(isSide ? values.canonical(new Set(sides[value as number])) : value);
    const hashFor = (self: string): number =>
      mix(mix(hashText(kind), this.hashAs(self, label)), this.hashAs(self, content, this.unordered.has(slot)));
    return new Map(
      [...new Set([...this.namesIn(label), ...this.namesIn(content)])].map((name) => [name, hashFor(name)]),
    );
  }

  private sideAfter(side: number, renaming: Renaming): number {
    const { sides } = this.layout;
    const image = sides[side].map(renamer(renaming)).sort().join();
    return sides.findIndex((other) => other.toSorted().join() === image);
  }

  private templateOf(text: string): Template {
    let template = this.templates.get(text);
    if (template) return template;
    const names: string[] = [];
    const rest = text.replace(WORD, (word) => (this.setIndexes.has(word) && names.push(word) ? '\0' : word));
    this.templates.set(text, (template = { hash: hashText(rest), names }));
    return template;
  }

  private renameText(text: string, renaming: Renaming): string {
    return this.templateOf(text).names.length === 0 ? text : renamer(renaming)(text);
  }

  private namesIn(part: Part): readonly string[] {
    if (!isEntry(part)) return typeof part === 'string' ? this.templateOf(part).names : [];
    let names = this.mentions.get(part);
    if (names) return names;
    names = [...new Set([...part.parts, ...(part.shape?.keys ?? [])].flatMap((inner) => this.namesIn(inner)))];
    this.mentions.set(part, names);
    return names;
  }

  private renamed(part: Part, renaming: Renaming): unknown {
    if (!isEntry(part)) return typeof part === 'string' ? this.renameText(part, renaming) : part;
    if (!this.namesIn(part).some((name) => renaming.has(name))) return part;
    const each = (inner: unknown): unknown => this.renamed(partOf(inner), renaming);
    if (part.shape) {
      const { keys } = part.shape;
      return Object.fromEntries(
        part.parts.map((inner, index) => [this.renameText(keys[index], renaming), this.renamed(inner, renaming)]),
      );
    }
    if (part.kind === ARRAY) return (part.value as unknown[]).map(each);
    if (part.kind === SET) return new Set(Array.from(part.value as Set<unknown>, each));
    return new Map(Array.from(part.value as Map<unknown, unknown>, ([key, item]) => [each(key), each(item)]));
  }

  /** Tells `self` from the other names, and those only by their sets. Where a renaming changes the order, order is left out. */
  private hashAs(self: string, part: Part, isBag = false): number {
    if (this.namesIn(part).length === 0) return hashOfPart(part);
    if (!isEntry(part)) {
      const { hash, names } = this.templateOf(part as string);
      return names.reduce((sum, name) => mix(sum, name === self ? -1 : (this.setIndexes.get(name) as number)), hash);
    }
    const { kind, parts, shape } = part;
    let sum = kind;
    for (let index = 0; index < parts.length; index++) {
      let place = kind === ARRAY && !isBag ? index : 0;
      if (shape) place = this.hashAs(self, shape.keys[index]);
      else if (kind === MAP) place = this.hashAs(self, parts[index++]);
      sum = (sum + mix(mix(kind, place), this.hashAs(self, parts[index]))) | 0;
    }
    return sum;
  }
}
