// The paper's claims.

import { assertion, atEnd, consistency, invariant, survivorsNeverRollBack } from '../../../checker/index.js';
import { terminates, type Faults, type Observed, type Property, type World } from '../../../checker/index.js';
import { byKey, sometimesIf } from '../../../checker/kit/index.js';
import { memoryFault, pathOf } from '../base/record.js';
import { backupCost, releaseCost } from './costs.js';
import type { Holder, Layout, Page, Params } from './types.js';

/** From a crash until every survivor has recovered, any number will do here: `page-survives` covers that time. */
function enoughCopies(keys: string[], wanted: number): Property {
  return invariant<Holder, { epoch: number; keys: string[] } | null>({
    watch: ({ up, state }) => (up && !state.revival ? { epoch: state.epoch, keys: [...state.pages.keys()] } : null),
    holds(watched) {
      const live = Object.values(watched).filter((node) => node !== null);
      const gone = Object.keys(watched).length - live.length;
      if (live.some(({ epoch }) => epoch < gone || epoch !== live[0].epoch)) return true;
      const copies = (key: string): number => live.filter((node) => node.keys.includes(key)).length;
      const scarce = keys.find((key) => copies(key) < Math.min(wanted, live.length));
      return scarce === undefined || `No recovery is under way, and the copies of ${scarce} number ${copies(scarce)}.`;
    },
  });
}

function copiesOf({ nodes }: World<Holder>, key: string): Map<string, Page> {
  const holders = nodes.filter(({ up, state }) => up && state.pages.has(key));
  return new Map(holders.map(({ id, state }) => [id, state.pages.get(key)!]));
}

function replicasAgree(world: World<Holder>, keys: string[], recoverable: boolean): true | string {
  for (const key of keys) {
    const copies = copiesOf(world, key);
    const [first] = copies.values();
    for (const [id, { value, version, lastUpdater, backup }] of copies) {
      if (value !== first.value || version !== first.version) return `The copies of ${key} differ.`;
      if (lastUpdater !== first.lastUpdater) return `The holders of ${key} differ on its last-updater.`;
      if (!copies.has(lastUpdater)) return `The last-updater of ${key}, ${lastUpdater}, has no copy.`;
      if (recoverable && copies.size > 1 && (backup === id || !copies.has(backup!)))
        return `${id} takes ${backup} for the back-up of ${key}, which has no second copy.`;
    }
  }
  return true;
}

/** Each released write has taken effect once. A node that stays away may have one more, which it had not released. */
function writesLast(world: World<Holder>, keys: string[]): true | string {
  const values = byKey(keys, (key) => [...copiesOf(world, key).values()].at(0)?.value ?? NaN);
  let runs: Observed[][] = [[]];
  for (const { id, up } of world.nodes) {
    const path = pathOf(world.history.nodes[id]);
    const released = path.slice(0, path.findLastIndex(({ kind }) => kind === 'release') + 1);
    runs = runs.flatMap((run) => (up ? [path] : [released, path]).map((part) => [...run, ...part]));
  }
  const faults = runs.map((run) => memoryFault(run, values));
  return faults.includes(undefined) || `The surviving run ${faults[0]}.`;
}

export function claims(params: Params, layout: Layout, { crashes }: Faults): Record<string, Property> {
  const { recoverable, privateState, limit, size, programs, nodes } = params;
  const keys = Object.keys(layout.holders);
  const atLeast = (sections: number): boolean => programs === '' && size >= sections;
  const restarts = privateState !== 'none';
  return {
    [recoverable ? 'two-copies' : 'one-copy']: enoughCopies(keys, recoverable ? 2 : 1),
    'page-survives': assertion(),
    // A write that a failed node never released races with all that follows.
    'release-consistency': consistency('release', { uniqueValues: true, races: restarts ? 'report' : 'allow' }),
    'writes-last': atEnd<Holder>((world) => writesLast(world, keys)),
    'replicas-agree': atEnd<Holder>((world) => replicasAgree(world, keys, recoverable)),
    ...(restarts && { 'no-rollback': survivorsNeverRollBack() }),
    'release-cost': releaseCost(params),
    ...backupCost(params, layout),
    terminates: terminates(),
    ...sometimesIf({
      'copy-dropped': nodes > 2 && atLeast(limit + 1),
      'kept-at-the-limit': recoverable && atLeast(limit),
      recovery: crashes > 0,
      'second-copy-made': crashes > 0 && nodes > 2,
      'copies-differed': crashes > 0 && nodes > 2 && atLeast(1),
      'access-after-recovery': crashes > 0 && atLeast(1),
      'restarted-from-image': crashes > 0 && restarts && atLeast(1),
    }),
  };
}
