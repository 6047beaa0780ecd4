// Migration (§2.4.4). The client's connection is a pair of ideal streams that moves with the state; migratory-tcp has
// the protocol that provides them.

import type { Node, Role } from '../../../checker/index.js';
import type { Handlers } from '../../../checker/kit/index.js';
import { canRead, channel, endOf, freeBelow, read } from '../base/channel.js';
import { CLIENT, deliver, type Receiver } from '../base/client.js';
import { pipeMarks, reinstate, type logOf, type Logs } from '../base/logs.js';
import { actionsOn, nextOperation, resume, type Processes, type Session } from '../base/processes.js';
import { DOWN, UP } from '../base/service.js';
import { commit, isCommit, TRANSACTIONS } from './transactions.js';
import type { Host, Params } from './types.js';

/** `route` has the hosts that the session visits, in order. */
export function hostRole(params: Params, route: string[], processes: Processes<Host>, log: typeof logOf): Role<Host> {
  const { service } = processes;
  const first = processes.start();
  first.channels[UP] = channel(0, service.request);

  function deliverByte(node: Node<Host>, { channels }: Session): void {
    const byte = read(channels[DOWN]);
    freeBelow(channels[DOWN], channels[DOWN].read);
    if (node.state.moves > 0) node.reach('served-after-migration');
    node.at<void, Receiver>(CLIENT, (client) => deliver(client, service, byte));
  }

  /** §2.4.4, in one step (§3.6.1). The client never goes back, as if it exported after each byte (§2.5.1). */
  function migrate(node: Node<Host>): void {
    const { state } = node;
    const { channels } = state.session!;
    const snapshots = processes.lastSnapshots(state.session!);
    const [{ marks }] = snapshots;
    const up = [UP, marks[UP], endOf(channels[UP])] as const;
    const down = [DOWN, channels[DOWN].read, marks[DOWN]] as const;
    const logs: Logs = {};
    for (const [name, lsr, lsw] of [up, down, ...pipeMarks(snapshots)]) {
      logs[name] = log(node, name, channels[name], lsr, lsw);
      const moved = logs[name].bytes.length;
      node.assert('minimal-log', moved <= Math.max(0, lsw - lsr), `"${name}" moves bytes outside [${lsr}, ${lsw}).`);
      if (moved > 0 && name !== UP) node.reach('log-moved');
    }
    if (Object.values(channels).some(({ discard }) => discard > 0)) node.reach('migration-during-replay');
    const move = state.moves + 1;
    node.send(route[move], { type: 'STATE', snapshots, logs, move });
    state.departed = true;
    // Without a database, nothing that the old processes do from now on can be seen.
    if (params.cutOffAtTransfer || service !== TRANSACTIONS) cutOff(node);
  }

  /** §2.4.3: a process ends at its next call on the continuation or a channel. A commit is neither. */
  function cutOff({ state }: Node<Host>): void {
    const { session, transaction } = state;
    if (session && transaction !== null && processes.tasks(session).map(nextOperation).some(isCommit))
      state.stranded.push(transaction);
    state.session = null;
    state.transaction = null;
  }

  return {
    state: ({ id }) => ({
      session: id === route[0] ? first : null,
      departed: false,
      moves: 0,
      transaction: null,
      stranded: [],
    }),
    actions: {
      ...actionsOn<Host, Session>(({ state }) => state.session, processes.actions()),
      ...actionsOn<Host, Session>(({ state }) => (state.departed ? null : state.session), {
        deliver: { when: ({ channels }) => canRead(channels[DOWN]), run: deliverByte },
      }),
      migrate: {
        optional: true,
        when: ({ state }) => state.session !== null && !state.departed && state.moves < params.migrations,
        run: migrate,
      },
      'commit although cut off': {
        when: ({ state }) => state.stranded.length > 0,
        run: (node) => commit(node, node.state.stranded.shift()!),
      },
    },
    accepts: ({ state }, { type }) => type !== 'STATE' || !state.departed,
    on: {
      STATE(node, { snapshots, logs, move }, from) {
        node.state.session = resume(snapshots, reinstate(logs));
        node.state.moves = move;
        node.send(from, { type: 'STATE_ACK' });
      },
      STATE_ACK(node) {
        node.state.departed = false;
        cutOff(node);
      },
    } satisfies Handlers<Host>,
    done: ({ state }) => state.session === null || processes.isFinished(state.session),
  };
}
