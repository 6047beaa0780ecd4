// Turns a protocol's sets of interchangeable names into renamings of its slots and their values.

import { InputError } from '../../../support/input-error.js';
import type { Renaming, Renamings } from '../system.js';
import { compare } from '../values/order.js';
import type { Layout } from './layout.js';

type Permutation = ReadonlyMap<string, string>;

/** Every successor is compared with this many images at most. Names beyond that keep their identity. */
const MOST_RENAMINGS = 720;
const WORD = /[\p{L}\p{N}_]+/gu;

export function renamingsOf(layout: Layout): Renamings | undefined {
  const sets = layout.protocol.symmetry ?? [];
  validate(sets, layout.ids);
  if (sets.every((names) => names.length < 2)) return undefined;
  return () => permutationsOf(sets).flatMap((permutation) => renamingBy(layout, permutation) ?? []);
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

/** Each moves some name. */
function permutationsOf(sets: readonly (readonly string[])[]): Permutation[] {
  let all: Permutation[] = [new Map()];
  for (const names of sets) {
    for (let count = 2; count <= names.length && all.length * count <= MOST_RENAMINGS; count++) {
      const added = names[count - 1];
      all = all.flatMap((earlier) => [
        earlier,
        ...names
          .slice(0, count - 1)
          .map((other) => new Map(earlier).set(added, earlier.get(other) ?? other).set(other, added)),
      ]);
    }
  }
  return all.slice(1);
}

/** Renames whole words, or the whole text. */
export function renamer(names: Permutation): (text: string) => string {
  return (text) => names.get(text) ?? text.replace(WORD, (word) => names.get(word) ?? word);
}

function renamingBy(layout: Layout, permutation: Permutation): Renaming | undefined {
  const renameText = renamer(permutation);
  const targets = layout.slots.map((_, slot) => slot);
  const sorted = new Set<number>();
  for (const node of layout.nodes) {
    const image = layout.node(permutation.get(node.identity.id) ?? node.identity.id);
    for (const part of ['slot', 'upSlot', 'programSlot', 'historySlot'] as const) targets[node[part]] = image[part];
    for (const link of [...node.inbound, node.notices]) {
      const from = link.from === undefined ? undefined : (permutation.get(link.from) ?? link.from);
      const { slot, order } = from === undefined ? image.notices : layout.link(from, image.identity.id);
      targets[link.slot] = slot;
      if (order === 'unordered') sorted.add(slot);
    }
  }
  for (const [name, { slot }] of layout.cells) {
    const target = layout.cells.get(renameText(name));
    if (target === undefined) return undefined;
    targets[slot] = target.slot;
  }
  const { values, partitionSlot } = layout;
  const sides = layout.sides.map((side) => side.toSorted().join());
  return {
    targets,
    isSwap: permutation.size === 2,
    rename(target, value) {
      if (target === partitionSlot && value !== null) {
        const side = sides.indexOf(layout.sides[value as number].map(renameText).sort().join());
        return side < 0 ? value : side;
      }
      const image = values.canonical(renamed(value, renameText));
      return sorted.has(target) && Array.isArray(image) ? values.canonical(image.toSorted(compare)) : image;
    },
  };
}

function renamed(value: unknown, renameText: (text: string) => string): unknown {
  if (typeof value === 'string') return renameText(value);
  if (typeof value !== 'object' || value === null) return value;
  const part = (each: unknown): unknown => renamed(each, renameText);
  if (Array.isArray(value)) return value.map(part);
  if (value instanceof Set) return new Set([...value].map(part));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [part(key), part(item)]));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [renameText(key), part(item)]));
}
