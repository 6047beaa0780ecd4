// The client has a plain TCP, and knows the service only by its address (§3.6.5).

import type { Role } from '../../../checker/index.js';
import type { Handlers } from '../../../checker/kit/index.js';
import { actionsOn } from '../base/processes.js';
import type { Service } from '../base/service.js';
import { clientSocket, drain, isClientDone, receiveSegment, tcpActions, type Socket } from '../base/tcp.js';
import type { Client } from './types.js';

export function clientRole(service: Service, firstServer: string): Role<Client> {
  const tcp = tcpActions<Client, Socket>(
    (socket) => socket,
    (node, segment) => node.send(node.cell('address'), segment),
  );
  return {
    state: { socket: clientSocket(service.request), received: [], reset: false },
    actions: actionsOn<Client, Socket>(({ state }) => (state.reset ? null : state.socket), tcp),
    on: {
      SEGMENT(node, segment, from) {
        if (node.state.reset) return;
        receiveSegment(node.state.socket, segment);
        if (drain(node, service) && from !== firstServer) node.reach('served-after-failover');
      },
      RST: (node) => (node.state.reset = true),
    } satisfies Handlers<Client>,
    done: ({ state }) => state.reset || isClientDone(service, state),
    crashes: false,
  };
}
