// The paper's claims.

import { assertion, atEnd, consistency, cost, mutualExclusion, terminates } from '../../../checker/index.js';
import { recoveryLineConsistency, type Faults, type Property, type World } from '../../../checker/index.js';
import { byKey, sometimesIf } from '../../../checker/kit/index.js';
import { count, everyLine, memoryFault, noteLine, survivingWritesLeave, type Line } from '../base/record.js';
import { MASTER, type Daemon, type DaemonNode, type Layout, type Params, type Process } from './types.js';

interface SavedLine extends Line {
  values: Record<string, number>;
}

/** Shows the claims what the files hold that the master has just committed. The protocol learns nothing here. */
export function reportLine(node: DaemonNode, { daemons, directory }: Layout): void {
  const { cn } = node.state;
  const line: SavedLine = { checkpoints: {}, values: {} };
  for (const id of node.all) {
    const file = node.peek(id).disk.files.get(cn);
    node.assert('files-exist', file !== undefined, `Checkpoint ${cn} is committed, but ${id} has no file for it.`);
    if (!file) return;
    line.checkpoints[id] = file.serial;
  }
  for (const key of Object.keys(directory)) {
    const copies = daemons.flatMap((id) => node.peek(id).disk.files.get(cn)!.memory.objects.get(key) ?? []);
    node.assert('saved-once', copies.length === 1, `${key} is in ${copies.length} files of checkpoint ${cn}.`);
    if (copies.length > 0) line.values[key] = copies[0].value;
  }
  noteLine(node, line);
}

/** Each call took effect once, and each cache would be current after a refresh. */
function finalState(world: World<Daemon>, { daemons, processes, directory }: Layout): true | string {
  // An object that no daemon has keeps a value that no write can have left.
  const values = byKey(Object.keys(directory), () => NaN);
  for (const id of daemons) {
    const { objects, holder, lockWaiters, barrierWaiters } = world.node(id).state.memory;
    const [ghost] = [...(holder === null ? [] : [holder]), ...lockWaiters, ...barrierWaiters];
    if (ghost) return `All programs have ended, but ${id} still has ${ghost} at the lock or the barrier.`;
    for (const [key, { value }] of objects) values[key] = value;
  }
  for (const id of processes) {
    const { memory, notices } = world.node<Process>(id).state;
    for (const [key, cached] of memory.cache) {
      const { value } = notices.findLast((notice) => notice.key === key) ?? { value: cached };
      if (value !== null && value !== values[key]) return `${id} caches ${key}=${value}, but it is ${values[key]}.`;
    }
  }
  return survivingWritesLeave(values, world.history);
}

export function claims(params: Params, layout: Layout, { crashes }: Faults): Record<string, Property> {
  const { size, programs, sessions, ownership, replication } = params;
  const atLeast = (blocks: number): boolean => programs === '' && size >= blocks;
  const moves = ownership === 'dynamic' && params.daemons > 1;
  return {
    'committed-lines': everyLine<SavedLine>((cut, { values }) => memoryFault(Object.values(cut).flat(), values)),
    'saved-once': assertion(),
    'files-exist': assertion(),
    'sequential-consistency': consistency('sequential', { uniqueValues: true }),
    'release-consistency': consistency('release', { uniqueValues: true, races: 'allow' }),
    'mutual-exclusion': mutualExclusion(),
    'calls-once': atEnd<Daemon>((world) => finalState(world, layout)),
    'direct-messages': recoveryLineConsistency({ judge: 'surviving' }),
    'session-cost': cost<Daemon>({
      messages: ({ type }) => type === 'TAKE_CHKP' || type === 'TOOK_CHKP' || type === 'COMMIT',
      atMost: ({ nodes, history }) => 3 * (nodes.length - 1) * count(history.nodes[MASTER], 'checkpoint'),
    }),
    terminates: terminates(),
    ...sometimesIf({
      commit: sessions > 0,
      'second-commit': sessions > 1,
      'forced-checkpoint': sessions > 0 && atLeast(1),
      'cache-hit': atLeast(2) && replication !== 'single',
      'object-moved': atLeast(1) && moves,
      'call-forwarded': atLeast(2) && moves && params.processes > 1,
      recovery: crashes > 0,
      'recovery-from-checkpoint': crashes > 0 && sessions > 0,
      'call-reissued': crashes > 0 && sessions > 0 && atLeast(1),
    }),
  };
}
