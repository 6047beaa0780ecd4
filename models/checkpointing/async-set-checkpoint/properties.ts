// The paper's claims.

import { UndirectedGraph } from 'graphology';
import { connectedComponents } from 'graphology-components';
import { atEnd, recoveryLineConsistency, terminates } from '../../../checker/index.js';
import type { Faults, Property, World } from '../../../checker/index.js';
import { sometimesIf } from '../../../checker/kit/index.js';
import { count, everyLine, type Cut } from '../base/record.js';
import type { SavedLine } from './disk-server.js';
import type { Member, Params } from './types.js';

/** Programs with two sessions in a row. All programs of that size are too many. */
export const TWO_ROUNDS = 'send P2, timer, send P2, timer |;send P2, timer | send P1, timer';

/** Definition 3 for every pair, and §IV. A message that is saved with a checkpoint counts as received. */
export function disagreement(cut: Cut, { messages }: SavedLine): string | undefined {
  const seen = Object.values(cut).flat();
  if (messages.some(({ corrupt }) => corrupt) || count(seen, 'corrupt') > 0) return 'rests on a corrupt message';
  const unmatched = new Set(seen.flatMap((it) => (it.kind === 'send' ? [it.message] : [])));
  for (const { message } of [...seen.filter((it) => it.kind === 'receive'), ...messages])
    if (!unmatched.delete(message)) return `holds a receipt of ${message} that no send in it accounts for`;
  return unmatched.size > 0 ? `loses ${[...unmatched].join(' and ')}` : undefined;
}

/** §I, §IX: a rollback spreads from an error along messages, and no further. */
function outsidersRunOn({ history, faults }: World<Member>, isStatic: boolean): true | string {
  const linkErrors = faults.losses + faults.corruptions > 0;
  if (isStatic && (linkErrors || faults.crashes > 0)) return true;
  const partners = new UndirectedGraph();
  for (const [id, record] of Object.entries(history.nodes)) {
    partners.mergeNode(id);
    for (const seen of record) if (seen.kind === 'send') partners.mergeEdge(id, seen.to);
  }
  const has = (id: string, kind: string): boolean => count(history.nodes[id], kind) > 0;
  const mayHaveErred = (id: string): boolean => has(id, 'crash') || (linkErrors && has(id, 'send'));
  const spared = connectedComponents(partners).filter((set) => !set.some(mayHaveErred));
  const outsider = Object.keys(history.nodes).find((id) => has(id, 'rollback') && spared.flat().includes(id));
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
    'outsiders-run-on': atEnd<Member>((world) => outsidersRunOn(world, algorithm === 'static')),
    'one-checkpoint-each': atEnd<Member>((world) => {
      const node = world.nodes.find(({ id }) => world.cell(`entries of ${id}`).fresh);
      return node === undefined || `No session is open, but ${node.id} has two entries on disk.`;
    }),
    terminates: terminates(),
    ...sometimesIf({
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
