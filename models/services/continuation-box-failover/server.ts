// A server: its session lies in memory that outlasts a hang, and all that it does is kernel code behind the fence.

import { copy, defineRole, type Action, type Node, type Role } from '../../../checker/index.js';
import { CLIENT } from '../base/client.js';
import type { SessionAction } from '../base/processes.js';
import { isOver, newControl, receiveSegment, serverSocket, tcpActions } from '../base/tcp.js';
import type { ConnectedSession, Segment } from '../base/tcp.js';
import { UNLOCKED, type Fence } from './fence.js';
import type { Monitor } from './monitor.js';
import type { Server } from './types.js';

function updateBox(node: Node<Server>, update: (box: ConnectedSession) => void): void {
  const box = copy(node.disk.box!);
  update(box);
  node.store('box', box);
}

function onBox({ when, run, optional, idle, fairness }: SessionAction<Server, ConnectedSession>): Action<Server> {
  return {
    optional,
    idle,
    fairness,
    when: ({ disk }) => disk.box !== null && when(disk.box),
    run: (node) => updateBox(node, (box) => run(node, box)),
  };
}

function behind(fence: Fence, action: Action<Server>, continues = false): Action<Server> {
  return {
    ...action,
    when: (node) => (continues || fence.admits(node.disk)) && action.when!(node),
    run(node) {
      fence.pass(node, continues);
      action.run(node);
    },
  };
}

/** A locked host takes no interrupt, so its packets are lost. */
function receive(fence: Fence, node: Node<Server>, segment: Segment): void {
  if (fence.admits(node.disk)) {
    fence.pass(node);
    updateBox(node, (box) => receiveSegment(serverSocket(box), segment));
  } else if (!node.disk.lock.requested) node.wait();
}

export function serverRole(monitor: Monitor, id: string, maySuspectFalsely: boolean): Role<Server> {
  const { params, processes, fence, servers } = monitor;
  const [isFirst, isLast] = [id === servers[0], id === servers.at(-1)];
  const tcp = tcpActions<Server, ConnectedSession>({
    socket: serverSocket,
    send(node, box, segment) {
      if (params.tcpUpdate === 'before-send') node.store('box', copy(box));
      node.send(CLIENT, segment);
    },
  });
  const actions: Record<string, Action<Server>> = isLast ? {} : fence.actions(maySuspectFalsely);
  for (const [name, action] of Object.entries({ ...processes.actions(), ...tcp }))
    actions[name] = behind(fence, onBox(action), action.continues);
  if (!isFirst) for (const [name, action] of Object.entries(monitor.actions())) actions[name] = behind(fence, action);
  return defineRole<Server>({
    state: { recovery: null, alerted: false },
    disk: { box: isFirst ? { ...processes.start(), control: newControl() } : null, lock: UNLOCKED },
    actions,
    on: { SEGMENT: (node, segment) => receive(fence, node, segment) },
    // Nobody watches the client or the last server, and neither fails.
    ...(!isFirst && {
      notice: (node, about) => (servers.slice(0, -1).includes(about) ? monitor.suspect(node, about) : node.wait()),
    }),
    done: ({ state, disk }) =>
      disk.lock.requested || (state.recovery === null && (!disk.box || isOver(processes, disk.box))),
    ...(isLast && { crashes: false }),
  });
}
