// The claims that both mechanisms make.

import { assertion, atEnd, cost, invariant, recoveryLineConsistency, terminates } from '../../../../checker/index.js';
import type { Faults, History, Property, RecoveryLineOptions, World } from '../../../../checker/index.js';
import { sometimesIf } from '../../../../checker/kit/index.js';
import { count } from '../record.js';
import { COORDINATOR, type CoreParams, type Manager } from './types.js';

const SESSION_MESSAGES: readonly Manager['message']['type'][] = ['MARKER', 'REPLY', 'REPORT', 'OUTSTANDING', 'YES'];

function isUndisturbed(world: World<Manager>): boolean {
  return Object.values(world.faults).every((spent) => spent === 0);
}

/** §4.2: a marker and a reply for each other node and session, and what the mechanism adds. */
export function sessionCost(extra: (history: History) => number): Property {
  return cost<Manager>({
    messages: ({ type }) => SESSION_MESSAGES.includes(type),
    atMost(world) {
      if (!isUndisturbed(world)) return Infinity;
      const sessions = count(world.history.nodes[COORDINATOR], 'checkpoint');
      return 2 * (world.nodes.length - 1) * sessions + extra(world.history);
    },
  });
}

export function claims(mayLose: RecoveryLineOptions['mayLose']): Record<string, Property> {
  return {
    'committed-lines': recoveryLineConsistency({ judge: 'committed' }),
    'recovered-run': recoveryLineConsistency({ judge: 'surviving', mayLose }),
    'target-exists': assertion(),
    'two-checkpoints': invariant<Manager, boolean>({
      watch: ({ disk }) => disk.checkpoints.size > 2,
      holds(overfull) {
        const id = Object.keys(overfull).find((node) => overfull[node]);
        return id === undefined || `${id} holds more than two checkpoints.`;
      },
    }),
    'one-checkpoint-after-commit': atEnd<Manager>(({ nodes }) => {
      const node = nodes.find(({ disk }) => disk.tags.permanent && disk.checkpoints.size > 1);
      return node === undefined || `${node.id} knows that its checkpoint is permanent, but keeps another.`;
    }),
    'no-needless-rollback': atEnd<Manager>(
      (world) =>
        !isUndisturbed(world) ||
        world.node(COORDINATOR).disk.tags.rsn === 0 ||
        'Nothing failed and nothing was lost or late, but the application was rolled back.',
    ),
    terminates: terminates(),
  };
}

/** What some run has to show, as far as the bounds allow it. */
export function witnesses({ messages, sessions }: CoreParams, faults: Faults): Record<string, Property> {
  const recovers = faults.crashes + faults.suspicions > 0;
  return sometimesIf({
    commit: sessions > 0,
    'forced-checkpoint': sessions > 0 && messages > 0,
    'commit-learnt-from-status-bit': sessions > 0 && messages > 0,
    'commit-learnt-from-next-session': sessions > 1,
    recovery: recovers,
    'recovery-repeated': faults.crashes > 0,
    'implicit-rollback': recovers && messages > 0,
    'session-aborted': recovers && sessions > 0,
    'commit-after-recovery': recovers && sessions > 0,
    'log-replayed': recovers && sessions > 0 && messages > 0,
  });
}
