// A server's M-TCP, as the origin and as the destination of a migration (§2.5.3).

import type { Node, Role } from '../../../checker/index.js';
import type { Handlers } from '../../../checker/kit/index.js';
import { channel, type Byte, type Channel } from '../base/channel.js';
import { CLIENT } from '../base/client.js';
import { logOf, pipeLogs, reinstate } from '../base/logs.js';
import { actionsOn, Processes, resume, type Session } from '../base/processes.js';
import { DOWN, UP, type Service } from '../base/service.js';
import { isOver, newControl, receiveSegment, serverSocket, tcpActions } from '../base/tcp.js';
import { FIRST_SERVER } from './types.js';
import type { Connection, Message, Params, Server, ServerEndpoint, Transfer } from './types.js';

export const SERVER_RULES = {
  /** Equation 2.1. */
  clientLsr: (nextC: number, una: number): number => Math.max(nextC, una),
  implicitAck: (lsrS: number, lswC: number): number => Math.max(lsrS, lswC),
  receiveLog: (node: Node<Server>, up: Channel, lsrS: number, lswC: number): Byte[] =>
    logOf(node, UP, up, lsrS, lswC).bytes,
};

function endpointOf(session: Session, connection: Connection): ServerEndpoint {
  return { ...session, connection, control: newControl(), leavingFor: new Set() };
}

function sendSynAck(node: Node<Server>, connection: Connection): void {
  const { transfer } = node.state.halfOpen.get(connection)!;
  if (!transfer) return;
  node.send(CLIENT, { type: 'SYN_ACK_MIGRATE', connection, lsrC: transfer.lsrC, implicitAck: transfer.implicitAck });
}

/** The receive log lies just before the new connection's first byte. The root's marks move with the numbering. */
function reincarnate({ snapshots, pipes, receiveLog, sendLog, discard }: Transfer, delta: number): Session {
  const down = channel(0, sendLog.slice(delta), discard + Math.max(0, delta - sendLog.length));
  const up = channel(0 - receiveLog.length, receiveLog);
  const session = resume(snapshots, { ...reinstate(pipes), [UP]: up, [DOWN]: down });
  Object.assign(session.processes[0].snapshot.marks, { [UP]: up.first, [DOWN]: down.bytes.length - down.discard });
  return session;
}

export function serverRole(params: Params, service: Service, rules: typeof SERVER_RULES): Role<Server> {
  /** The destination, on the last segment of the handshake. */
  function complete(node: Node<Server>, connection: Connection, delta: number): void {
    const { state } = node;
    const halfOpen = state.halfOpen.get(connection);
    if (!halfOpen?.transfer) return;
    // The session has come back, and the acknowledgement that ends its last stay is still on the way.
    if (state.endpoint) node.wait();
    state.halfOpen.delete(connection);
    state.endpoint = endpointOf(reincarnate(halfOpen.transfer, delta), connection);
    if (params.ackAfterHandshake) node.send(halfOpen.origin, { type: 'STATE_ACK', connection, old: halfOpen.old });
  }

  const processes = new Processes<Server>(service, params.recipe);
  const session = processes.actions<ServerEndpoint>(({ leavingFor }) => leavingFor.size === 0);
  const tcp = tcpActions<Server, ServerEndpoint>(serverSocket, (node, segment, { connection }) =>
    node.send(CLIENT, { ...segment, connection }),
  );
  const first = endpointOf(processes.start(), 0);
  return {
    state: ({ id }) => ({ endpoint: id === FIRST_SERVER ? first : null, halfOpen: new Map(), newest: 0 }),
    actions: {
      ...actionsOn<Server, ServerEndpoint>(({ state }) => state.endpoint, { ...session, ...tcp }),
      'repeat the SYN+ACK': {
        idle: true,
        fairness: 'strong',
        when: ({ state }) => [...state.halfOpen.values()].some(({ transfer }) => transfer !== null),
        run: (node) => node.state.halfOpen.forEach((_, connection) => sendSynAck(node, connection)),
      },
    },
    on: {
      SEGMENT(node, segment) {
        // In plain TCP, any segment that acknowledges the SYN completes the handshake.
        if (!params.fixupRequired) complete(node, segment.connection, 0);
        const { endpoint } = node.state;
        if (endpoint?.connection === segment.connection) receiveSegment(serverSocket(endpoint), segment);
      },
      SYN_MIGRATE(node, { connection, origin, old, nextC }) {
        const { state } = node;
        if (connection > state.newest) {
          state.newest = connection;
          state.halfOpen.set(connection, { origin, old, transfer: null });
          node.send(origin, { type: 'STATE_REQUEST', connection, old, nextC });
        } else if (state.halfOpen.has(connection)) sendSynAck(node, connection);
        else if (state.endpoint?.connection !== connection) node.send(CLIENT, { type: 'RST', connection });
      },
      // The origin, in one step (§3.6.1). Its endpoint stays alive. It has no state to give while it is half open itself.
      STATE_REQUEST(node, { connection, old, nextC }, from) {
        const { endpoint } = node.state;
        if (endpoint?.connection !== old) return node.send(from, { type: 'STATE_REPLY', connection, transfer: null });
        const { channels } = endpoint;
        const snapshots = processes.lastSnapshots(endpoint);
        const { [UP]: lsrS, [DOWN]: lswS } = snapshots[0].marks;
        const lsrC = rules.clientLsr(nextC, channels[DOWN].first);
        const lswC = endpoint.control.ack; // Equation 2.2
        const pipes = pipeLogs(node, snapshots, channels);
        const receiveLog = rules.receiveLog(node, channels[UP], lsrS, lswC);
        const { bytes: sendLog, discard } = logOf(node, DOWN, channels[DOWN], lsrC, lswS);
        const implicitAck = rules.implicitAck(lsrS, lswC);
        if (receiveLog.length > 0) node.reach('receive-log');
        if (sendLog.length > 0) node.reach('send-log');
        if (channels[DOWN].discard > 0) node.reach('migration-during-replay');
        if (params.holdExports) endpoint.leavingFor.add(connection);
        const transfer = { snapshots, pipes, receiveLog, sendLog, discard, lsrC, implicitAck };
        node.send(from, { type: 'STATE_REPLY', connection, transfer });
      },
      STATE_REPLY(node, { connection, transfer }, origin) {
        const halfOpen = node.state.halfOpen.get(connection);
        if (halfOpen && transfer && !(params.refusals && node.choose(['accept', 'refuse']) === 'refuse')) {
          halfOpen.transfer = transfer;
          if (!params.ackAfterHandshake) node.send(origin, { type: 'STATE_ACK', connection, old: halfOpen.old });
          return sendSynAck(node, connection);
        }
        if (node.state.halfOpen.delete(connection)) node.send(CLIENT, { type: 'RST', connection });
        if (transfer && params.holdExports) node.send(origin, { type: 'STATE_DROPPED', connection });
      },
      ACK_FIXUP: (node, { connection, delta }) => complete(node, connection, delta),
      STATE_ACK({ state }, { old }) {
        if (state.endpoint?.connection === old) state.endpoint = null;
      },
      // The client has reset a connection that it no longer wants.
      RST(node, { connection }) {
        const halfOpen = node.state.halfOpen.get(connection);
        node.state.newest = Math.max(node.state.newest, connection);
        node.state.halfOpen.delete(connection);
        if (halfOpen?.transfer && params.holdExports) node.send(halfOpen.origin, { type: 'STATE_DROPPED', connection });
      },
      STATE_DROPPED: ({ state }, { connection }) => state.endpoint?.leavingFor.delete(connection),
    } satisfies Handlers<Server, Exclude<Message['type'], 'SYN_ACK_MIGRATE'>>,
    done: ({ state }) => state.halfOpen.size === 0 && isOver(processes, state.endpoint),
  };
}
