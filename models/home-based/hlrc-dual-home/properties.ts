import { assertion, atEnd, consistency, cost, mutualExclusion, surviving } from '../../../checker/index.js';
import type { Observed, Property, World } from '../../../checker/index.js';
import { zeroVector } from '../../../checker/kit/index.js';
import { areCurrent, finalValues } from '../base/final-values.js';
import { homeCopies } from '../base/genima/cluster.js';
import type { Placement } from '../base/genima/types.js';
import type { Words } from '../base/pages.js';
import { sourceOf } from './reading.js';
import type { Replica } from './types.js';

type End = World<Replica>;

/** The words of each page that a reader can get, and the pages that it cannot. */
function readable(world: End, placement: Placement): { words: Words; lost: string[] } {
  const reader = { reaches: (id: string) => world.node(id).up, read: (id: string) => world.node(id).state };
  const words: Words = {};
  const lost: string[] = [];
  for (const page of placement.memory.pages) {
    const source = sourceOf(reader, placement, page, zeroVector(placement.ids.length));
    if (typeof source === 'string') lost.push(page);
    else Object.assign(words, source.copy.data);
  }
  return { words, lost };
}

/** A wrong word breaks guarantee 3 if an undone write explains it, and guarantee 2 if none does. */
function wrongWord(world: End, placement: Placement, fromUndoneWrite: boolean): true | string {
  const standing = surviving(world.history);
  const undone = Object.entries(world.history.nodes).flatMap(([id, record]) =>
    record.filter((_, index) => standing[id].every((seen) => seen.index !== index)),
  );
  const suspects = Object.entries(readable(world, placement).words).filter(
    ([key, value]) =>
      fromUndoneWrite === undone.some((seen) => seen.kind === 'write' && seen.key === key && seen.value === value),
  );
  return areCurrent([{ name: 'The memory', data: Object.fromEntries(suspects) }], world.history, placement.memory);
}

/** Rests on no definition of the last release: some prefix of the dead node's intervals has to explain the memory. */
function releaseAtomic(world: End, placement: Placement): true | string {
  const { ids, hostOf, memory } = placement;
  const dead = ids.find((id) => !world.node(id).up);
  if (dead === undefined) return true;
  const { words } = readable(world, placement);
  const { nodes } = world.history;
  const upTo = (record: readonly Observed[], count: number): Observed[] => {
    const ends = record.flatMap(({ kind }, index) => (kind === 'checkpoint' ? [index] : []));
    return record.slice(0, ends[count - 1] ?? 0);
  };
  const closed = nodes[dead].filter(({ kind }) => kind === 'checkpoint').length;
  for (let count = 0; count <= closed; count++) {
    const records = Object.entries(nodes).map(([id, record]) => (hostOf[id] === dead ? upTo(record, count) : record));
    const expected = finalValues(records, memory);
    if (Object.keys(words).every((word) => words[word] === expected[word])) return true;
  }
  const contents = Object.entries(words).map(([word, value]) => `${word} = ${value}`);
  return `The memory has ${contents.join(', ')}, which no number of whole releases of ${dead} leaves.`;
}

function homesAgree(world: End, { memory, homesOf }: Placement): true | string {
  if (world.nodes.some(({ up }) => !up)) return true;
  return areCurrent(homeCopies(world, homesOf), world.history, memory);
}

export function claims(placement: Placement): Record<string, Property> {
  return {
    'release-consistency': consistency('release'),
    'mutual-exclusion': mutualExclusion(),
    'released-writes-survive': atEnd<Replica>((world) => wrongWord(world, placement, false)),
    'unreleased-writes-vanish': atEnd<Replica>((world) => wrongWord(world, placement, true)),
    'release-atomic': atEnd<Replica>((world) => releaseAtomic(world, placement)),
    'pages-available': atEnd<Replica>((world) => {
      const [page] = readable(world, placement).lost;
      return page === undefined || `No live home has a valid copy of ${page}.`;
    }),
    'homes-agree': atEnd<Replica>((world) => homesAgree(world, placement)),
    'transfer-cost': assertion(),
    'no-stable-writes': cost<Replica>({ stableWrites: true, atMost: 0 }),
  };
}
