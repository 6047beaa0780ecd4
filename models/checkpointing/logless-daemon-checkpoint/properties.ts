// The paper's claims.

import {
  assertion,
  atEnd,
  consistency,
  cost,
  mutualExclusion,
  recoveryLineConsistency,
  terminates,
  type Faults,
  type Property,
  type World,
} from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { byKey } from '../../shared/registers.js';
import { memoryFault } from '../base/recorded-lines/accesses.js';
import { everyLine, pathOf } from '../base/recorded-lines/record.js';
import type { SavedLine } from './master.js';
import { MASTER, type Daemon, type Layout, type Params, type Process } from './types.js';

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
  const fault = memoryFault(Object.values(world.history.nodes).flatMap(pathOf), values);
  return fault === undefined || `The surviving run ${fault}.`;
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
      atMost: ({ nodes, history }) =>
        3 * (nodes.length - 1) * history.nodes[MASTER].filter(({ kind }) => kind === 'checkpoint').length,
    }),
    terminates: terminates(),
    ...witnessesOf({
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
