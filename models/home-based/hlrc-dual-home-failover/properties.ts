import {
  assertion,
  atEnd,
  consistency,
  cost,
  mutualExclusion,
  noOrphans,
  rollbackDistance,
  surviving,
  type Property,
  type World,
} from '../../../checker/index.js';
import { finalValues, mismatch } from '../base-hlrc/final-values.js';
import type { HomeCopy, Placement } from '../base/types.js';
import { homesIn, mappingAfter } from './mapping.js';
import type { Server, ServerNode } from './types.js';

type End = World<Server>;

/** Judges a recovery as the first node leaves it, before any thread can run again and cover a mistake up. */
export function auditRecovery(node: ServerNode, placement: Placement, failed: string): void {
  const after = mappingAfter(placement, [...node.state.gone, failed]);
  const survivors = after.live.map((id) => node.peek(id).state);
  if (survivors.some(({ recovery }) => recovery?.failed !== failed)) return;
  const restarted = Math.max(...survivors.map(({ recovery }) => recovery!.restarted ?? 0));
  const writer = placement.ids.indexOf(failed);
  for (const page of placement.memory.pages) {
    const homes = homesIn(after, page);
    const copies = homes.map((id) => node.peek(id).state.homes[page]);
    const standing = node.state.notices.filter(
      (it) => it.page === page && it.writer === writer && it.interval <= restarted,
    );
    const due = Math.max(0, ...standing.map(({ interval }) => interval));
    for (const [place, { version }] of copies.entries()) {
      node.assert(
        'checkpoint-atomic',
        version[writer] === due,
        `${failed}'s threads restart from its checkpoint ${restarted}, but ${homes[place]}'s copy of ${page} has its writes up to checkpoint ${version[writer]}.`,
      );
    }
    if (survivors.some(({ releases }) => releases.some(({ diffs }) => diffs.some((diff) => diff.page === page))))
      continue;
    node.assert(
      'recovered-homes-agree',
      copies.every(({ data }) => !mismatch('', data, copies[0].data)),
      `The two copies of ${page} differ after the recovery from ${failed}.`,
    );
  }
}

/** Each live home's copy of each page, with a name for it. */
function copiesOf(world: End, placement: Placement): [string, HomeCopy][] {
  const survivor = placement.ids.map((id) => world.node(id)).find(({ up }) => up);
  if (!survivor) return [];
  const mapping = mappingAfter(placement, survivor.state.gone);
  return placement.memory.pages.flatMap((page) =>
    homesIn(mapping, page).map((id): [string, HomeCopy] => [
      `${id}'s copy of ${page}`,
      world.node(id).state.homes[page],
    ]),
  );
}

/** A word that is only ever incremented counts each surviving increment once. */
function transparent(world: End, placement: Placement): true | string {
  const counts: Record<string, number> = {};
  for (const record of Object.values(surviving(world.history))) {
    const accesses = record.filter((seen) => seen.kind === 'read' || seen.kind === 'write');
    for (const [place, { kind, key, value }] of accesses.entries()) {
      if (kind !== 'write') continue;
      const read = accesses[place - 1];
      const isIncrement = read?.kind === 'read' && read.key === key && value === Number(read.value) + 1;
      counts[key] = isIncrement ? (counts[key] ?? 0) + 1 : NaN;
    }
  }
  for (const [name, { data }] of copiesOf(world, placement)) {
    const wrong = Object.keys(data).find((word) => counts[word] >= 0 && data[word] !== counts[word]);
    if (wrong) return `The programs increment ${wrong} by ${counts[wrong]}, but ${name} has ${wrong} = ${data[wrong]}.`;
  }
  return true;
}

function homesAgree(world: End, placement: Placement): true | string {
  const expected = finalValues(Object.values(surviving(world.history)), placement.memory);
  return (
    copiesOf(world, placement)
      .map(([name, { data }]) => mismatch(name, data, expected))
      .find(Boolean) ?? true
  );
}

/** A thread goes back only when a node that it ran on has failed. */
function survivorsKeepGoing(world: End, { hostOf }: Placement): true | string {
  const rolledBack = Object.keys(hostOf).find(
    (id) => world.node(hostOf[id]).up && world.history.nodes[id].some(({ kind }) => kind === 'rollback'),
  );
  return rolledBack === undefined || `${rolledBack} rolled back, although its node is up.`;
}

export function claims(placement: Placement): Record<string, Property> {
  return {
    transparent: atEnd<Server>((world) => transparent(world, placement)),
    'release-consistency': consistency('release'),
    'mutual-exclusion': mutualExclusion(),
    'no-orphans': noOrphans(),
    'checkpoint-atomic': assertion(),
    'recovered-homes-agree': assertion(),
    'homes-agree': atEnd<Server>((world) => homesAgree(world, placement)),
    'survivors-never-roll-back': atEnd<Server>((world) => survivorsKeepGoing(world, placement)),
    'rollback-cost': rollbackDistance({ checkpoints: 1 }),
    'transfer-cost': assertion(),
    'no-stable-writes': cost<Server>({ stableWrites: true, atMost: 0 }),
  };
}
