// A server's M-TCP, as the origin and as the destination of a migration (§2.5.3).

import { defineRole, type Node, type Role } from '../../../checker/index.js';
import { actionsOn } from '../base/actions.js';
import { channel, type Byte } from '../base/channel.js';
import { CLIENT } from '../base/client.js';
import { pipeLogs, reinstate, takeBytes } from '../base/logs.js';
import { Processes, type Session } from '../base/processes.js';
import { DOWN, UP, type Service } from '../base/service.js';
import { isOver, newControl, receiveSegment, serverSocket, tcpActions } from '../base/tcp.js';
import { FIRST_SERVER } from './types.js';
import type { Connection, Params, Server, ServerEndpoint, Tagged, Transfer } from './types.js';

class ServerProcesses extends Processes<Server, ServerEndpoint> {
  protected override holdsExports({ leavingFor }: ServerEndpoint): boolean {
    return leavingFor.size > 0;
  }
}

function endpointOf(session: Session, connection: Connection): ServerEndpoint {
  return { ...session, connection, control: newControl(), leavingFor: new Set() };
}

export class MigratoryServer {
  private readonly processes: ServerProcesses;

  constructor(
    readonly params: Params,
    service: Service,
  ) {
    this.processes = new ServerProcesses(service, params.recipe);
  }

  role(): Role<Server> {
    const tcp = tcpActions<Server, ServerEndpoint>({
      socket: serverSocket,
      send: (node, { connection }, segment) => node.send(CLIENT, { ...segment, connection }),
    });
    return defineRole<Server>({
      state: ({ id }) => ({
        endpoint: id === FIRST_SERVER ? endpointOf(this.processes.start(), 0) : null,
        halfOpen: new Map(),
        newest: 0,
      }),
      actions: {
        ...actionsOn<Server, ServerEndpoint>(({ state }) => state.endpoint, { ...this.processes.actions(), ...tcp }),
        'repeat the SYN+ACK': {
          idle: true,
          fairness: 'strong',
          when: ({ state }) => [...state.halfOpen.values()].some(({ transfer }) => transfer !== null),
          run: (node) => node.state.halfOpen.forEach((_, connection) => this.sendSynAck(node, connection)),
        },
      },
      on: {
        SEGMENT: (node, segment) => this.receive(node, segment),
        SYN_MIGRATE: (node, syn) => this.requestState(node, syn),
        STATE_REQUEST: (node, request, from) => this.giveState(node, request, from),
        STATE_REPLY: (node, reply, from) => this.takeState(node, reply, from),
        ACK_FIXUP: (node, { connection, delta }) => this.complete(node, connection, delta),
        STATE_ACK({ state }, { old }) {
          if (state.endpoint?.connection === old) state.endpoint = null;
        },
        RST: (node, { connection }) => this.abandon(node, connection),
        STATE_DROPPED: ({ state }, { connection }) => state.endpoint?.leavingFor.delete(connection),
      },
      done: ({ state }) => state.halfOpen.size === 0 && (!state.endpoint || isOver(this.processes, state.endpoint)),
    });
  }

  private receive(node: Node<Server>, segment: Tagged<'SEGMENT'>): void {
    // In plain TCP, any segment that acknowledges the SYN completes the handshake.
    if (!this.params.fixupRequired) this.complete(node, segment.connection, 0);
    const { endpoint } = node.state;
    if (endpoint?.connection === segment.connection) receiveSegment(serverSocket(endpoint), segment);
  }

  /** The destination, on the SYN. */
  private requestState(node: Node<Server>, { connection, origin, old, nextC }: Tagged<'SYN_MIGRATE'>): void {
    const { state } = node;
    if (connection > state.newest) {
      state.newest = connection;
      state.halfOpen.set(connection, { origin, old, transfer: null });
      node.send(origin, { type: 'STATE_REQUEST', connection, old, nextC });
    } else if (state.halfOpen.has(connection)) this.sendSynAck(node, connection);
    else if (state.endpoint?.connection !== connection) node.send(CLIENT, { type: 'RST', connection });
  }

  /** The origin, in one step (§3.6.1). Its endpoint stays alive. It has no state to give while it is half open itself. */
  private giveState(node: Node<Server>, { connection, old, nextC }: Tagged<'STATE_REQUEST'>, to: string): void {
    const { endpoint } = node.state;
    if (endpoint?.connection !== old) return node.send(to, { type: 'STATE_REPLY', connection, transfer: null });
    const { channels } = endpoint;
    const snapshots = this.processes.lastSnapshots(endpoint);
    const { [UP]: lsrS, [DOWN]: lswS } = snapshots[0].marks;
    const lsrC = this.clientLsr(nextC, channels[DOWN].first);
    const lswC = endpoint.control.ack; // Equation 2.2
    const transfer = {
      snapshots,
      pipes: pipeLogs(node, snapshots, channels),
      receiveLog: this.receiveLog(node, endpoint, lsrS, lswC),
      sendLog: takeBytes(node, DOWN, channels[DOWN], lsrC, lswS),
      discard: Math.max(0, lsrC - lswS),
      lsrC,
      implicitAck: this.implicitAck(lsrS, lswC),
    };
    if (transfer.receiveLog.length > 0) node.reach('receive-log');
    if (transfer.sendLog.length > 0) node.reach('send-log');
    if (channels[DOWN].discard > 0) node.reach('migration-during-replay');
    if (this.params.holdExports) endpoint.leavingFor.add(connection);
    node.send(to, { type: 'STATE_REPLY', connection, transfer });
  }

  /** Equation 2.1. */
  protected clientLsr(nextC: number, una: number): number {
    return Math.max(nextC, una);
  }

  protected implicitAck(lsrS: number, lswC: number): number {
    return Math.max(lsrS, lswC);
  }

  protected receiveLog(node: Node<Server>, { channels }: ServerEndpoint, lsrS: number, lswC: number): Byte[] {
    return takeBytes(node, UP, channels[UP], lsrS, lswC);
  }

  /** The destination, on the state reply. */
  private takeState(node: Node<Server>, { connection, transfer }: Tagged<'STATE_REPLY'>, origin: string): void {
    const halfOpen = node.state.halfOpen.get(connection);
    if (halfOpen && transfer && !(this.params.refusals && node.choose(['accept', 'refuse']) === 'refuse')) {
      halfOpen.transfer = transfer;
      if (!this.params.ackAfterHandshake) node.send(origin, { type: 'STATE_ACK', connection, old: halfOpen.old });
      return this.sendSynAck(node, connection);
    }
    if (node.state.halfOpen.delete(connection)) node.send(CLIENT, { type: 'RST', connection });
    if (transfer) this.dropState(node, connection, origin);
  }

  private sendSynAck(node: Node<Server>, connection: Connection): void {
    const { transfer } = node.state.halfOpen.get(connection)!;
    if (!transfer) return;
    const { lsrC, implicitAck } = transfer;
    node.send(CLIENT, { type: 'SYN_ACK_MIGRATE', connection, lsrC, implicitAck });
  }

  /** The destination, on the last segment of the handshake. */
  private complete(node: Node<Server>, connection: Connection, delta: number): void {
    const { state } = node;
    const halfOpen = state.halfOpen.get(connection);
    if (!halfOpen?.transfer) return;
    // The session has come back, and the acknowledgement that ends its last stay is still on the way.
    if (state.endpoint) node.wait();
    state.halfOpen.delete(connection);
    state.endpoint = endpointOf(this.reincarnate(halfOpen.transfer, delta), connection);
    if (this.params.ackAfterHandshake) node.send(halfOpen.origin, { type: 'STATE_ACK', connection, old: halfOpen.old });
  }

  /** The receive log lies just before the new connection's first byte. The root's marks move with the numbering. */
  private reincarnate({ snapshots, pipes, receiveLog, sendLog, discard }: Transfer, delta: number): Session {
    const down = channel(0, sendLog.slice(delta), discard + Math.max(0, delta - sendLog.length));
    const up = channel(0 - receiveLog.length, receiveLog);
    const session = this.processes.resume(snapshots, { ...reinstate(pipes), [UP]: up, [DOWN]: down });
    Object.assign(session.processes[0].snapshot.marks, { [UP]: up.first, [DOWN]: down.bytes.length - down.discard });
    return session;
  }

  /** The client has reset a connection that it no longer wants. */
  private abandon(node: Node<Server>, connection: Connection): void {
    const { state } = node;
    const halfOpen = state.halfOpen.get(connection);
    state.newest = Math.max(state.newest, connection);
    state.halfOpen.delete(connection);
    if (halfOpen?.transfer) this.dropState(node, connection, halfOpen.origin);
  }

  private dropState(node: Node<Server>, connection: Connection, origin: string): void {
    if (this.params.holdExports) node.send(origin, { type: 'STATE_DROPPED', connection });
  }
}
