// The lemmas and theorems of §5 are judged where a run ends, against each node's true stamp. Nothing that is trimmed
// comes back and no checkpoint is forced, so a state that breaks one is followed by an end that does.

import { assertion, atEnd, consistency, cost, mutualExclusion } from '../../../checker/index.js';
import { noOrphans, replayEquivalence, surviving, survivorsNeverRollBack } from '../../../checker/index.js';
import type { Faults, Property, World } from '../../../checker/index.js';
import { atMost, formatVector } from '../../../checker/kit/index.js';
import { areCurrent } from '../base/final-values.js';
import { grantersOf, intervalsOf, messageCosts } from '../base/hlrc/intervals.js';
import type { Placement } from '../base/hlrc/types.js';
import { hasNotice, type Notice, type Words } from '../base/pages.js';
import { stampOf } from './collection.js';
import type { Logger, Params } from './types.js';

type End = World<Logger>;

/** A notice for each page written in each closed interval. */
function writesOf(world: End, { ids, memory }: Placement): Notice[] {
  const records = surviving(world.history);
  return ids.flatMap((id, writer) =>
    intervalsOf(records[id], memory).flatMap(({ written, end }, before) =>
      end ? [...written].map((page) => ({ writer, interval: before + 1, page })) : [],
    ),
  );
}

/** Lemma 2. */
function noticesKept(world: End, placement: Placement): true | string {
  for (const write of writesOf(world, placement)) {
    const { id, state } = world.nodes[write.writer];
    const needy = world.nodes.find((other) => other.id !== id && stampOf(other)[write.writer] < write.interval);
    if (needy && !hasNotice(state.notices, write))
      return `${id} dropped its notice for interval ${write.interval}, which a replay of ${needy.id} may need.`;
  }
  return true;
}

/** Lemma 3. */
function acquiresKept(world: End, placement: Placement): true | string {
  const { ids, memory, barrierManager } = placement;
  const records = surviving(world.history);
  const granters = grantersOf(records, placement);
  for (const [index, id] of ids.entries()) {
    const barrierPeers = id === barrierManager ? ids.filter((other) => other !== id) : [barrierManager];
    for (const [before, { end }] of intervalsOf(records[id], memory).entries()) {
      if (!end || before < stampOf(world.node(id))[index]) continue;
      for (const granter of end.kind === 'arrive' ? barrierPeers : ids.filter((it) => it === granters.get(end))) {
        const logs = { [granter]: world.node(granter).state.sent[id], [id]: world.node(id).state.received[granter] };
        const lacking = Object.keys(logs).find((keeper) => !logs[keeper].some((time) => time[index] === before + 1));
        if (lacking) return `${lacking} has no entry for what ${id} got from ${granter} after interval ${before + 1}.`;
      }
    }
  }
  return true;
}

/** Theorems 1.1 and 2.1. */
function baseKept(world: End, { ids, homeOf }: Placement): true | string {
  for (const [page, home] of Object.entries(homeOf)) {
    const [oldest] = world.node(home).disk.window[page];
    const needy = ids.find((id) => id !== home && !atMost(oldest.bound, stampOf(world.node(id))));
    if (needy) return `The oldest copy of ${page} has ${formatVector(oldest.bound)}, above the stamp of ${needy}.`;
  }
  return true;
}

/** Theorems 1.2 and 2.2. */
function diffsKept(world: End, placement: Placement): true | string {
  for (const write of writesOf(world, placement)) {
    const { id, state } = world.nodes[write.writer];
    const [oldest] = world.node(placement.homeOf[write.page]).disk.window[write.page];
    if (oldest.version[write.writer] < write.interval && !hasNotice(state.diffLog, write))
      return `${id}'s diff of ${write.page} for interval ${write.interval} is in neither its log nor the oldest copy.`;
  }
  return true;
}

/** No update is lost or applied twice, even one that no read would show. */
function homesCurrent(world: End, { memory, homeOf }: Placement): true | string {
  const master = (page: string): Words => world.node(homeOf[page]).state.pages[page].data!;
  const copies = memory.pages.map((page) => ({ name: `The master copy of ${page}`, data: master(page) }));
  return areCurrent(copies, world.history, memory);
}

export function claims(params: Params, placement: Placement, { crashes }: Faults): Record<string, Property> {
  const checkpoints = ({ nodes }: End): number => nodes.reduce((sum, { disk }) => sum + (disk.checkpoint?.id ?? 0), 0);
  return {
    'replay-equivalence': replayEquivalence(),
    'replay-has-base': assertion(),
    'release-consistency': consistency('release'),
    'mutual-exclusion': mutualExclusion(),
    'homes-current': atEnd<Logger>((world) => homesCurrent(world, placement)),
    'no-orphans': noOrphans(),
    'survivors-never-roll-back': survivorsNeverRollBack(),
    'notices-kept': atEnd<Logger>((world) => noticesKept(world, placement)),
    'acquires-kept': atEnd<Logger>((world) => acquiresKept(world, placement)),
    'base-kept': atEnd<Logger>((world) => baseKept(world, placement)),
    'diffs-kept': atEnd<Logger>((world) => diffsKept(world, placement)),
    // The abstract and §2: collection adds no message, and only a checkpoint adds to stable storage.
    'stable-write-cost': cost<Logger>({ stableWrites: (key) => key !== 'window', atMost: checkpoints }),
    ...(crashes === 0 && messageCosts(placement)),
    ...(params.stamps === 'piggyback' && {
      'no-extra-messages': cost<Logger>({
        messages: ({ type }) => ['BOUNDS', 'RECOVER', 'LOGS'].includes(type),
        atMost: ({ faults }) => 2 * (params.nodes - 1) * faults.crashes,
      }),
    }),
  };
}
