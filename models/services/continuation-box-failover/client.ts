// The client has a plain TCP, and knows the service only by its address (§3.6.5).

import { defineRole, type Role } from '../../../checker/index.js';
import { actionsOn } from '../base/actions.js';
import { channel } from '../base/channel.js';
import { deliver, isServed } from '../base/client.js';
import type { Service } from '../base/service.js';
import { drain, isAllAcknowledged, newControl, receiveSegment, tcpActions, type Socket } from '../base/tcp.js';
import type { Client } from './types.js';

export function clientRole(service: Service, firstServer: string): Role<Client> {
  const tcp = tcpActions<Client, Socket>({
    socket: (socket) => socket,
    send: (node, _, segment) => node.send(node.cell('address'), segment),
  });
  return defineRole<Client>({
    state: {
      socket: { outgoing: channel(0, service.request), incoming: channel(), control: newControl() },
      received: [],
      reset: false,
    },
    actions: actionsOn<Client, Socket>(({ state }) => (state.reset ? null : state.socket), tcp),
    on: {
      SEGMENT(node, segment, from) {
        const { socket, received, reset } = node.state;
        if (reset) return;
        receiveSegment(socket, segment);
        for (const byte of drain(socket)) {
          if (from !== firstServer) node.reach('served-after-failover');
          deliver(node, service, received, byte);
        }
      },
      RST: (node) => (node.state.reset = true),
    },
    done: ({ state }) => state.reset || (isServed(service, state.received) && isAllAcknowledged(state.socket)),
    crashes: false,
  });
}
