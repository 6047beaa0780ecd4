// The example of Figure 2.4: a front end that relays, a back end that runs two transactions, and their database.

import { assertion, atEnd, type Node, type Property } from '../../../checker/index.js';
import { contentOf } from '../base/channel.js';
import { CLIENT } from '../base/client.js';
import type { Local } from '../base/processes.js';
import { FROM_BACK_END } from '../base/programs.js';
import { DOWN, serviceOf, UP, type Operation, type Script } from '../base/service.js';
import type { Client, Host } from './types.js';

export const FIGURE_2_4 = 'transactions';

const COMMITTED = 'C';
const STATUSES = [COMMITTED, 'A'];

const RELAY: Script = [
  { kind: 'read', channel: FROM_BACK_END },
  { kind: 'write', channel: DOWN },
];
const TRANSACTION: Script = [
  { kind: 'call', name: 'begin', results: [''] },
  { kind: 'export' },
  { kind: 'call', name: 'commit', results: STATUSES },
  { kind: 'write', channel: FROM_BACK_END },
];

export const TRANSACTIONS = serviceOf(
  [
    [{ kind: 'read', channel: UP }, { kind: 'export' }, ...RELAY, ...RELAY],
    [...TRANSACTION, ...TRANSACTION],
  ],
  false,
);

export function isCommit(operation: Operation | undefined): boolean {
  return operation?.kind === 'call' && operation.name === 'commit';
}

/** A back end that has imported its snapshot does not commit, but reconnects, and waits for the outcome. */
export function callDatabase(node: Node<Host>, local: Local, operation: Operation): string {
  const { state } = node;
  if (!isCommit(operation)) {
    local.handle = state.transaction = `${Math.floor(local.position / TRANSACTION.length) + 1}.${state.moves}`;
    return '';
  }
  const id = local.handle!;
  delete local.handle;
  if (state.transaction === id) {
    state.transaction = null;
    return commit(node, id);
  }
  const outcome = node.cell('database')[id] ?? node.wait();
  node.reach('reconnected');
  return outcome.status;
}

/** An id is the transaction's number, a dot, and the number of migrations before it began. */
export function commit(node: Node<Host>, id: string): string {
  const database = node.cell('database');
  const outcome = { number: Number.parseInt(id, 10), status: node.choose(STATUSES) };
  const isTwin = (other?: typeof outcome): boolean => other?.number === outcome.number && other.status === COMMITTED;
  node.assert(
    'transactions-once',
    outcome.status !== COMMITTED || !Object.values(database).some(isTwin),
    `Transaction ${outcome.number} has been committed twice.`,
  );
  node.setCell('database', { ...database, [id]: outcome });
  return outcome.status;
}

/** §2.3.2. */
export function transactionClaims(): Record<string, Property> {
  return {
    'transactions-once': assertion(),
    'true-status': atEnd<Host>((world) => {
      const outcomes = Object.values(world.cell('database'));
      if (outcomes.length === 0) return true;
      const wrong = world.node<Client>(CLIENT).state.received.findIndex((byte, place) => {
        const committed = outcomes.some((it) => it?.number === place + 1 && it.status === COMMITTED);
        return contentOf(byte).endsWith(COMMITTED) !== committed;
      });
      return wrong < 0 || `The client was told the wrong status of transaction ${wrong + 1}.`;
    }),
  };
}
