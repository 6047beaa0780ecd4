import { assertion, atEnd, consistency, cost, mutualExclusion } from '../../../checker/index.js';
import { noOrphans, rollbackDistance, surviving } from '../../../checker/index.js';
import type { Property, World } from '../../../checker/index.js';
import { areCurrent, type NamedCopy } from '../base/final-values.js';
import { homeCopies } from '../base/genima/cluster.js';
import { idsOf, type Placement } from '../base/genima/types.js';
import { changedWords } from '../base/pages.js';
import { mappingAfter } from './mapping.js';
import type { Server, ServerNode } from './types.js';

type End = World<Server>;

/** Judges a recovery as the first node leaves it, before any thread can run again and cover a mistake up. */
export function auditRecovery(node: ServerNode, placement: Placement, failed: string): void {
  const after = mappingAfter(placement, [...node.state.gone, failed]);
  const survivors = after.live.map((id) => node.peek(id).state);
  if (survivors.some(({ recovery }) => recovery?.failed !== failed)) return;
  const restarted = Math.max(...survivors.map(({ recovery }) => recovery!.restarted ?? 0));
  const writer = placement.ids.indexOf(failed);
  const standing = node.state.notices.filter((it) => it.writer === writer && it.interval <= restarted);
  const inFlight = survivors.flatMap(({ releases }) => releases.flatMap(({ diffs }) => diffs));
  for (const page of placement.memory.pages) {
    const copies = idsOf(after.homesOf[page]).map((id) => ({ id, ...node.peek(id).state.homes[page] }));
    const due = Math.max(0, ...standing.filter((it) => it.page === page).map(({ interval }) => interval));
    for (const { id, version } of copies) {
      node.assert(
        'checkpoint-atomic',
        version[writer] === due,
        `${failed}'s threads restart from its checkpoint ${restarted}, but ${id}'s copy of ${page} has its writes up to checkpoint ${version[writer]}.`,
      );
    }
    if (inFlight.some((diff) => diff.page === page)) continue;
    const agree = copies.every(({ data }) => Object.keys(changedWords(copies[0].data, data)).length === 0);
    node.assert('recovered-homes-agree', agree, `The two copies of ${page} differ after the recovery from ${failed}.`);
  }
}

function liveCopies(world: End, placement: Placement): NamedCopy[] {
  const survivor = placement.ids.map((id) => world.node(id)).find(({ up }) => up);
  return survivor ? homeCopies(world, mappingAfter(placement, survivor.state.gone).homesOf) : [];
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
  for (const { name, data } of liveCopies(world, placement)) {
    const wrong = Object.keys(data).find((word) => counts[word] >= 0 && data[word] !== counts[word]);
    if (wrong) return `The programs increment ${wrong} by ${counts[wrong]}, but ${name} has ${wrong} = ${data[wrong]}.`;
  }
  return true;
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
    'homes-agree': atEnd<Server>((world) => areCurrent(liveCopies(world, placement), world.history, placement.memory)),
    'survivors-never-roll-back': atEnd<Server>((world) => survivorsKeepGoing(world, placement)),
    'rollback-cost': rollbackDistance({ checkpoints: 1 }),
    'transfer-cost': assertion(),
    'no-stable-writes': cost<Server>({ stableWrites: true, atMost: 0 }),
  };
}
