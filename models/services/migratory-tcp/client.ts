// The client's M-TCP (§2.5.2, §2.5.3).

import { defineRole, type Node, type Role } from '../../../checker/index.js';
import { actionsOn } from '../base/actions.js';
import { between, channel, endOf } from '../base/channel.js';
import { deliver, isServed } from '../base/client.js';
import type { Service } from '../base/service.js';
import { drain, isAllAcknowledged, newControl, receiveSegment, tcpActions } from '../base/tcp.js';
import { FIRST_SERVER, type Client, type ClientEndpoint, type Params, type Tagged } from './types.js';

export class MigratoryClient {
  constructor(
    readonly params: Params,
    readonly service: Service,
    readonly servers: readonly string[],
  ) {}

  role(): Role<Client> {
    const { params, service } = this;
    const tcp = tcpActions<Client, ClientEndpoint>({
      socket: ({ socket }) => socket,
      send: (node, { server, connection }, segment) => node.send(server, { ...segment, connection }),
      maySendData: ({ migrating }) => migrating === null,
    });
    return defineRole<Client>({
      // The request is in the send buffer from the start: only its transmission can be seen.
      state: {
        server: FIRST_SERVER,
        connection: 0,
        socket: { outgoing: channel(0, service.request), incoming: channel(), control: newControl() },
        received: [],
        migrating: null,
        attempts: 0,
        approached: 1,
        delta: null,
      },
      actions: {
        ...actionsOn<Client, ClientEndpoint>(({ state }) => state, tcp),
        migrate: {
          optional: true,
          when: ({ state }) => state.migrating === null && state.attempts < params.migrations,
          run: (node) => this.initiate(node),
        },
        'repeat the SYN': {
          idle: true,
          fairness: 'strong',
          when: ({ state }) => state.migrating !== null,
          run: (node) => this.sendSyn(node),
        },
        'give up': {
          optional: true,
          when: ({ state }) => params.givesUp && state.migrating !== null,
          run(node) {
            const { server, connection } = node.state.migrating!;
            node.state.migrating = null;
            node.send(server, { type: 'RST', connection });
          },
        },
      },
      on: {
        SEGMENT: (node, segment) => this.receive(node, segment),
        SYN_ACK_MIGRATE: (node, reply, from) => this.answer(node, reply, from),
        RST(node, { connection }) {
          if (node.state.migrating?.connection !== connection) return;
          node.state.migrating = null;
          node.reach('fallback');
        },
      },
      done: ({ state }) => !state.migrating && isServed(service, state.received) && isAllAcknowledged(state.socket),
      crashes: false,
    });
  }

  private initiate(node: Node<Client>): void {
    const { state } = node;
    const server = node.choose(this.servers.slice(0, state.approached + 1).filter((id) => id !== state.server));
    state.approached = Math.max(state.approached, this.servers.indexOf(server) + 1);
    state.migrating = { server, connection: ++state.attempts, nextC: endOf(state.socket.incoming) };
    this.sendSyn(node);
  }

  private sendSyn(node: Node<Client>): void {
    const { server, connection, nextC } = node.state.migrating!;
    const { server: origin, connection: old } = node.state;
    node.send(server, { type: 'SYN_MIGRATE', connection, origin, old, nextC });
  }

  /** An old connection is a BLACKHOLE. One that is MIGRATING still takes data. */
  private receive(node: Node<Client>, segment: Tagged<'SEGMENT'>): void {
    const { state } = node;
    if (segment.connection !== state.connection) return;
    state.delta = null;
    receiveSegment(state.socket, segment, this.heedsAcks(state));
    for (const byte of drain(state.socket)) {
      if (state.migrating) node.reach('delivery-while-migrating');
      if (state.connection > 0) node.reach('served-after-migration');
      deliver(node, this.service, state.received, byte);
    }
  }

  /** §2.5.2. */
  protected heedsAcks({ migrating }: ClientEndpoint): boolean {
    return migrating === null;
  }

  private answer(node: Node<Client>, reply: Tagged<'SYN_ACK_MIGRATE'>, from: string): void {
    const { state } = node;
    const { connection } = reply;
    if (connection === state.migrating?.connection) this.switchOver(node, reply, from);
    if (connection !== state.connection) node.send(from, { type: 'RST', connection });
    else if (state.delta !== null) node.send(from, { type: 'ACK_FIXUP', connection, delta: state.delta });
  }

  /** §2.5.3, on the SYN+ACK. */
  private switchOver(
    node: Node<Client>,
    { connection, lsrC, implicitAck }: Tagged<'SYN_ACK_MIGRATE'>,
    to: string,
  ): void {
    const { state } = node;
    const { outgoing, incoming } = state.socket;
    const delta = this.fixup(endOf(incoming), lsrC);
    node.assert('sequence-arithmetic', delta >= 0, 'The origin counts bytes as received that the client lacks.');
    node.assert(
      'sequence-arithmetic',
      outgoing.first <= implicitAck,
      'The client has freed bytes that the implicit acknowledgement does not cover.',
    );
    if (delta > 0) node.reach('fixup');
    const unsent = between(outgoing, implicitAck, endOf(outgoing));
    state.socket = { outgoing: channel(0, unsent), incoming: channel(), control: newControl() };
    Object.assign(state, { server: to, connection, migrating: null, delta });
  }

  protected fixup(nextC: number, lsrC: number): number {
    return nextC - lsrC;
  }
}
