// The example of Figure 2.4: a front end that relays, a back end that runs two transactions, and their database.

import type { Node, World } from '../../../checker/index.js';
import { contentOf } from '../base/channel.js';
import { CLIENT, type Receiver } from '../base/client.js';
import { Processes } from '../base/processes.js';
import { FROM_BACK_END } from '../base/programs.js';
import { DOWN, serviceOf, UP, type Operation, type Script } from '../base/service.js';
import type { Local } from '../base/snapshots.js';
import type { Host } from './types.js';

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
const FRONT_END: Script = [{ kind: 'read', channel: UP }, { kind: 'export' }, ...RELAY, ...RELAY];

export const TRANSACTIONS = serviceOf([FRONT_END, [...TRANSACTION, ...TRANSACTION]], false);

export function isCommit(operation: Operation | undefined): boolean {
  return operation?.kind === 'call' && operation.name === 'commit';
}

/** A back end that has imported its snapshot does not commit, but reconnects, and waits for the outcome. */
export class DatabaseProcesses extends Processes<Host> {
  protected override call(node: Node<Host>, local: Local, operation: Operation): string {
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
}

/** An id is the transaction's number, a dot, and the number of migrations before it began. */
export function commit(node: Node<Host>, id: string): string {
  const database = node.cell('database');
  const outcome = { number: Number.parseInt(id, 10), status: node.choose(STATUSES) };
  const isSecond = outcome.status === COMMITTED && hasCommitted(database, outcome.number);
  node.assert('transactions-once', !isSecond, `Transaction ${outcome.number} has been committed twice.`);
  node.setCell('database', { ...database, [id]: outcome });
  return outcome.status;
}

function hasCommitted(database: Host['cells']['database'], number: number): boolean {
  return Object.values(database).some((outcome) => outcome?.number === number && outcome.status === COMMITTED);
}

/** §2.3.2. */
export function trueStatus(world: World<Host>): true | string {
  const database = world.cell('database');
  if (Object.keys(database).length === 0) return true;
  const told = world.node<Receiver>(CLIENT).state.received.map((byte) => contentOf(byte).endsWith(COMMITTED));
  const wrong = told.findIndex((committed, place) => committed !== hasCommitted(database, place + 1));
  return wrong < 0 || `The client was told the wrong status of transaction ${wrong + 1}.`;
}
