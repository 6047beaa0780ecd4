// Migration (§2.4.4). The client's connection is a pair of ideal streams that moves with the state; migratory-tcp has
// the protocol that provides them.

import { defineRole, type Node, type Role } from '../../../checker/index.js';
import { actionsOn } from '../base/actions.js';
import { canRead, channel, endOf, freeBelow, read, type Channel } from '../base/channel.js';
import { CLIENT, deliver } from '../base/client.js';
import { logOf, pipeMarks, reinstate, type Log } from '../base/logs.js';
import { Processes, type Local, type Session } from '../base/processes.js';
import { DOWN, UP, type Operation, type Service } from '../base/service.js';
import { LazyExport } from './lazy-export.js';
import { callDatabase, commit, isCommit, TRANSACTIONS } from './transactions.js';
import type { Client, Host, Params, State } from './types.js';

class DatabaseProcesses extends Processes<Host> {
  protected override call(node: Node<Host>, local: Local, operation: Operation): string {
    return callDatabase(node, local, operation);
  }
}

export class Continuations {
  private readonly processes: Processes<Host>;

  constructor(
    readonly params: Params,
    readonly service: Service,
    /** The hosts that the session visits, in order. */
    readonly route: readonly string[],
  ) {
    this.processes = this.makeProcesses();
  }

  /** Figure 2.4 calls `export_state`, so it is eager in any case. */
  protected makeProcesses(): Processes<Host> {
    const { service, params } = this;
    if (service === TRANSACTIONS) return new DatabaseProcesses(service, params.recipe);
    return params.exports === 'lazy' ? new LazyExport(service, params.recipe) : new Processes(service, params.recipe);
  }

  role(): Role<Host> {
    return defineRole<Host>({
      state: ({ id }) => ({
        session: id === this.route[0] ? this.firstSession() : null,
        departed: false,
        moves: 0,
        transaction: null,
        stranded: [],
      }),
      actions: {
        ...actionsOn<Host, Session>(({ state }) => state.session, this.processes.actions()),
        ...actionsOn<Host, Session>(({ state }) => (state.departed ? null : state.session), {
          deliver: { when: ({ channels }) => canRead(channels[DOWN]), run: (node, it) => this.deliver(node, it) },
        }),
        migrate: {
          optional: true,
          when: ({ state }) => state.session !== null && !state.departed && state.moves < this.params.migrations,
          run: (node) => this.migrate(node),
        },
        'commit although cut off': {
          when: ({ state }) => state.stranded.length > 0,
          run: (node) => commit(node, node.state.stranded.shift()!),
        },
      },
      accepts: ({ state }, { type }) => type !== 'STATE' || !state.departed,
      on: {
        STATE: (node, state, from) => this.arrive(node, state, from),
        STATE_ACK: (node) => {
          node.state.departed = false;
          this.cutOff(node);
        },
      },
      done: ({ state }) => state.session === null || this.processes.isFinished(state.session),
    });
  }

  private firstSession(): Session {
    const session = this.processes.start();
    session.channels[UP] = channel(0, this.service.request);
    return session;
  }

  private deliver(node: Node<Host>, { channels }: Session): void {
    const byte = read(channels[DOWN]);
    freeBelow(channels[DOWN], channels[DOWN].read);
    if (node.state.moves > 0) node.reach('served-after-migration');
    node.at<void, Client>(CLIENT, (client) => deliver(client, this.service, client.state.received, byte));
  }

  /** §2.4.4, in one step (§3.6.1). The client never goes back, as if it exported after each byte (§2.5.1). */
  private migrate(node: Node<Host>): void {
    const { state } = node;
    const { channels } = state.session!;
    const snapshots = this.processes.lastSnapshots(state.session!);
    const [{ marks }] = snapshots;
    const ends: [string, number, number][] = [
      [UP, marks[UP], endOf(channels[UP])],
      [DOWN, channels[DOWN].read, marks[DOWN]],
      ...pipeMarks(snapshots),
    ];
    const logs: Record<string, Log> = {};
    for (const [name, lsr, lsw] of ends) {
      logs[name] = this.logOf(node, name, channels[name], lsr, lsw);
      const moved = logs[name].bytes.length;
      node.assert('minimal-log', moved <= Math.max(0, lsw - lsr), `"${name}" moves bytes outside [${lsr}, ${lsw}).`);
      if (moved > 0 && name !== UP) node.reach('log-moved');
    }
    if (Object.values(channels).some(({ discard }) => discard > 0)) node.reach('migration-during-replay');
    const move = state.moves + 1;
    node.send(this.route[move], { type: 'STATE', snapshots, logs, move });
    state.departed = true;
    // Without a database, nothing that the old processes do from now on can be seen.
    if (this.params.cutOffAtTransfer || this.service !== TRANSACTIONS) this.cutOff(node);
  }

  protected logOf(node: Node<Host>, name: string, buffer: Channel, lsr: number, lsw: number): Log {
    return logOf(node, name, buffer, lsr, lsw);
  }

  private arrive(node: Node<Host>, { snapshots, logs, move }: State, from: string): void {
    node.state.session = this.processes.resume(snapshots, reinstate(logs));
    node.state.moves = move;
    node.send(from, { type: 'STATE_ACK' });
  }

  /** §2.4.3: a process ends at its next call on the continuation or a channel. A commit is neither. */
  private cutOff({ state }: Node<Host>): void {
    const { session, transaction } = state;
    if (session && transaction !== null && isCommit(this.processes.nextOperation(session, 1)))
      state.stranded.push(transaction);
    state.session = null;
    state.transaction = null;
  }
}
