// The client's M-TCP (§2.5.2, §2.5.3).

import type { Node, Role } from '../../../checker/index.js';
import { nodeIds, type Handlers } from '../../../checker/kit/index.js';
import { between, endOf } from '../base/channel.js';
import { actionsOn } from '../base/processes.js';
import type { Service } from '../base/service.js';
import { clientSocket, drain, isClientDone, receiveSegment, tcpActions } from '../base/tcp.js';
import { FIRST_SERVER, type Client, type ClientEndpoint, type Params } from './types.js';

export const CLIENT_RULES = {
  /** §2.5.2. */
  heedsAcks: ({ migrating }: ClientEndpoint): boolean => migrating === null,
  fixup: (nextC: number, lsrC: number): number => nextC - lsrC,
};

function sendSyn(node: Node<Client>): void {
  const { server, connection, nextC } = node.state.migrating!;
  const { server: origin, connection: old } = node.state;
  node.send(server, { type: 'SYN_MIGRATE', connection, origin, old, nextC });
}

export function clientRole(params: Params, service: Service, rules: typeof CLIENT_RULES): Role<Client> {
  const servers = nodeIds(params.servers, 'S');
  const tcp = tcpActions<Client, ClientEndpoint>(
    ({ socket }) => socket,
    (node, segment, { server, connection }) => node.send(server, { ...segment, connection }),
    ({ migrating }) => migrating === null,
  );
  return {
    state: {
      server: FIRST_SERVER,
      connection: 0,
      socket: clientSocket(service.request),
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
        run(node) {
          const { state } = node;
          const server = node.choose(servers.slice(0, state.approached + 1).filter((id) => id !== state.server));
          state.approached = Math.max(state.approached, servers.indexOf(server) + 1);
          state.migrating = { server, connection: ++state.attempts, nextC: endOf(state.socket.incoming) };
          sendSyn(node);
        },
      },
      'repeat the SYN': { idle: true, fairness: 'strong', when: ({ state }) => state.migrating !== null, run: sendSyn },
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
      // An old connection is a BLACKHOLE. One that is MIGRATING still takes data.
      SEGMENT(node, segment) {
        const { state } = node;
        if (segment.connection !== state.connection) return;
        state.delta = null;
        receiveSegment(state.socket, segment, rules.heedsAcks(state));
        if (!drain(node, service)) return;
        if (state.migrating) node.reach('delivery-while-migrating');
        if (state.connection > 0) node.reach('served-after-migration');
      },
      // §2.5.3: the first one switches the client over. A repeated one is answered with the same fixup.
      SYN_ACK_MIGRATE(node, { connection, lsrC, implicitAck }, from) {
        const { state } = node;
        if (connection === state.migrating?.connection) {
          const { outgoing, incoming } = state.socket;
          const delta = rules.fixup(endOf(incoming), lsrC);
          node.assert('sequence-arithmetic', delta >= 0, 'The origin counts bytes as received that the client lacks.');
          const uncovered = 'The client has freed bytes that the implicit acknowledgement does not cover.';
          node.assert('sequence-arithmetic', outgoing.first <= implicitAck, uncovered);
          if (delta > 0) node.reach('fixup');
          state.socket = clientSocket(between(outgoing, implicitAck, endOf(outgoing)));
          Object.assign(state, { server: from, connection, migrating: null, delta });
        }
        if (connection !== state.connection) node.send(from, { type: 'RST', connection });
        else if (state.delta !== null) node.send(from, { type: 'ACK_FIXUP', connection, delta: state.delta });
      },
      RST(node, { connection }) {
        if (node.state.migrating?.connection !== connection) return;
        node.state.migrating = null;
        node.reach('fallback');
      },
    } satisfies Handlers<Client, 'SEGMENT' | 'SYN_ACK_MIGRATE' | 'RST'>,
    done: ({ state }) => !state.migrating && isClientDone(service, state),
    crashes: false,
  };
}
