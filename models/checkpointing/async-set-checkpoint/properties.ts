// The paper's claims.

import {
  atEnd,
  recoveryLineConsistency,
  terminates,
  type Faults,
  type Property,
  type World,
} from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { everyLine, type Cut } from '../base/recorded-lines/record.js';
import type { SavedLine } from './disk-server.js';
import type { Handler, Params } from './types.js';

/** Programs with two sessions in a row. All programs of that size are too many. */
export const TWO_ROUNDS = 'send P2, timer, send P2, timer |;send P2, timer | send P1, timer';

/** Definition 3 for every pair, and §IV. A message that is saved with a checkpoint counts as received. */
export function disagreement(cut: Cut, { messages }: SavedLine): string | undefined {
  const seen = Object.values(cut).flat();
  if (messages.some(({ corrupt }) => corrupt) || seen.some((it) => it.kind === 'note' && it.name === 'corrupt'))
    return 'rests on a corrupt message';
  const unmatched = new Set(seen.flatMap((it) => (it.kind === 'send' ? [it.message] : [])));
  for (const { message } of [...seen.filter((it) => it.kind === 'receive'), ...messages])
    if (!unmatched.delete(message)) return `holds a receipt of ${message} that no send in it accounts for`;
  return unmatched.size > 0 ? `loses ${[...unmatched].join(' and ')}` : undefined;
}

/** §I, §IX: a rollback spreads from an error along messages, and no further. */
function outsidersRunOn({ history, faults }: World<Handler>, isStatic: boolean): true | string {
  const records = Object.entries(history.nodes);
  const having = (kind: string): string[] =>
    records.flatMap(([id, record]) => (record.some((seen) => seen.kind === kind) ? [id] : []));
  const pairs = records.flatMap(([id, record]) => record.flatMap((it) => (it.kind === 'send' ? [[id, it.to]] : [])));
  if (isStatic && faults.crashes + faults.losses + faults.corruptions > 0) return true;
  const reached = new Set([...having('crash'), ...(faults.losses + faults.corruptions > 0 ? having('send') : [])]);
  for (const id of reached) for (const pair of pairs) if (pair.includes(id)) pair.forEach((end) => reached.add(end));
  const outsider = having('rollback').find((id) => !reached.has(id));
  return outsider === undefined || `${outsider} was rolled back, though no error could have reached it.`;
}

export function claims({ algorithm, size, programs, overlap }: Params, faults: Faults): Record<string, Property> {
  const linkErrors = faults.losses + faults.corruptions > 0;
  const atLeast = (operations: number): boolean => programs === '' && size >= operations;
  const isDynamic = algorithm === 'dynamic' || algorithm === 'frozen';
  return {
    'committed-lines': everyLine(disagreement),
    // Only a later session detects an error on a circuit.
    'recovered-run': recoveryLineConsistency({ judge: 'surviving', mayLose: linkErrors ? 'in-flight' : 'none' }),
    'outsiders-run-on': atEnd<Handler>((world) => outsidersRunOn(world, algorithm === 'static')),
    'one-checkpoint-each': atEnd<Handler>((world) => {
      const node = world.nodes.find(({ id }) => world.cell(`entries of ${id}`).fresh);
      return node === undefined || `No session is open, but ${node.id} has two entries on disk.`;
    }),
    terminates: terminates(),
    ...witnessesOf({
      commit: atLeast(2),
      'second-commit': programs === TWO_ROUNDS || atLeast(algorithm === 'static' ? 2 : 4),
      'sessions-merged': atLeast(3),
      'send-during-session': atLeast(3) && algorithm !== 'sync',
      'session-rejected': atLeast(3) && isDynamic && overlap === 'reject',
      'second-session-joined': atLeast(3) && isDynamic && overlap === 'join',
      mismatch: atLeast(2) && linkErrors,
      recovery: faults.crashes > 0,
      'rollback-during-session': atLeast(2) && faults.crashes > 0,
      'older-entry-chosen': atLeast(2) && faults.crashes > 0,
      'newer-entry-chosen': atLeast(2) && faults.crashes > 0,
      'saved-message-redelivered': atLeast(3) && faults.crashes > 0,
      'crash-during-recovery': atLeast(1) && faults.crashes > 1,
    }),
  };
}
