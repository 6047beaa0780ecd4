// All that can be told of a protocol without running it, as text. Two protocols whose outlines differ after a renaming
// are not the same up to that renaming. Equal outlines prove nothing: a handler can still ask for its node's name.

import { encode, show } from '../../../support/json-value.js';
import type { Layout, NodeLayout } from './layout.js';

type Rename = (text: string) => string;

export function outlineOf(layout: Layout, rename: Rename): string {
  const setsOf = (sets: readonly (readonly string[])[]): string[] =>
    sets.map((set) => set.map(rename).sort().join()).sort();
  const nodeOf = ({ identity: { id }, role, crashUnits, inbound, start }: NodeLayout): unknown[] => [
    rename(id),
    sourceOf({ ...role, state: undefined, disk: undefined }),
    wordsOf([start.state, start.disk], rename),
    setsOf(crashUnits),
    inbound.map(({ from = '', options }) => `${rename(from)} ${sourceOf(options)}`).sort(),
    layout.programs.runners.includes(id) && [...layout.programs.blocksOf(id).keys()].map(rename).sort(),
  ];
  const nodes = layout.nodes.map((node) => JSON.stringify(nodeOf(node))).sort();
  const cells = [...layout.cells].map(([name, { slot }]) => wordsOf([name, layout.slots[slot].blank], rename)).sort();
  const watched = Object.values(layout.properties).flatMap((it) =>
    it.kind === 'watching' && it.nodes ? [it.nodes] : [],
  );
  return JSON.stringify([nodes, cells, setsOf(watched), layout.faults.partitions > 0 && setsOf(layout.sides)]);
}

function sourceOf(definition: object): string {
  return JSON.stringify(definition, (_, member: unknown) => (typeof member === 'function' ? String(member) : member));
}

/** Without their order, since a renaming may also move the items of a list with one for each node. */
function wordsOf(value: unknown, rename: Rename): string {
  return rename(show(encode(value)))
    .split(/[\s,:{}[\]]+/)
    .sort()
    .join(' ');
}
