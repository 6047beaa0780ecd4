// A server: its session lies in memory that outlasts a hang, and all that it does is kernel code behind the fence.

import { copy, type Node, type Role } from '../../../checker/index.js';
import { byKey, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { CLIENT } from '../base/client.js';
import { actionsOn, GOES_ON_EXPORTING, type Processes } from '../base/processes.js';
import { fill, settleChannels, spareBuffer, switchBuffers, type Export } from '../base/snapshots.js';
import { isOver, newControl, receiveSegment, serverSocket, tcpActions, type ConnectedSession } from '../base/tcp.js';
import { UNLOCKED, type Fence } from './fence.js';
import type { Params, Server } from './types.js';

/** §3.6.4: the export that the paper favours, and the one that gives atomicity up. */
export const EXPORTS: Record<Params['exports'], Export> = {
  'two-buffer': [...fill(spareBuffer), switchBuffers, settleChannels],
  'mark-and-drop': [
    ...fill((process) => {
      process.changing = true;
      return process.snapshot;
    }),
    ({ process }) => delete process.changing,
    settleChannels,
  ],
};

function updateBox(node: Node<Server>, update: (box: ConnectedSession) => void): void {
  const box = copy(node.disk.box!);
  update(box);
  node.store('box', box);
}

/** An export that has begun goes on whatever the lock says. */
function behind(fence: Fence, actions: Actions<Server>): Actions<Server> {
  return byKey(Object.keys(actions), (name) => ({
    ...actions[name],
    when: (node) => (name.endsWith(GOES_ON_EXPORTING) || fence.admits(node.disk)) && actions[name].when!(node),
    run(node) {
      fence.pass(node, name.endsWith(GOES_ON_EXPORTING));
      actions[name].run(node);
    },
  }));
}

export function serverRole(
  id: string,
  servers: string[],
  { processes, fence, monitor }: { processes: Processes<Server>; fence: Fence; monitor: Actions<Server> },
): Role<Server> {
  const target: string | undefined = servers[servers.indexOf(id) - 1];
  const isLast = id === servers.at(-1);
  const tcp = tcpActions<Server, ConnectedSession>(serverSocket, (node, segment, box) => {
    if (fence.params.tcpUpdate === 'before-send') node.store('box', copy(box));
    node.send(CLIENT, segment);
  });
  const serving = actionsOn(({ disk }) => disk.box, { ...processes.actions<ConnectedSession>(), ...tcp }, updateBox);
  // §3.4.1: a progress counter has stalled, or seems to have. Nobody watches the client or the last server.
  const notice = (node: Node<Server>, about: string): void => {
    if (!servers.slice(0, -1).includes(about)) node.wait();
    if (about !== target || node.state.alerted) return;
    node.state = { alerted: true, recovery: { target, next: 'request the lock' } };
  };
  return {
    state: { recovery: null, alerted: false },
    disk: { box: target ? null : { ...processes.start(), control: newControl() }, lock: UNLOCKED },
    actions: { ...(!isLast && fence.actions()), ...behind(fence, { ...serving, ...(target && monitor) }) },
    on: {
      // A locked host takes no interrupt, so its packets are lost.
      SEGMENT(node, segment) {
        if (fence.admits(node.disk)) {
          fence.pass(node);
          updateBox(node, (box) => receiveSegment(serverSocket(box), segment));
        } else if (!node.disk.lock.requested) node.wait();
      },
    } satisfies Handlers<Server, Exclude<Server['message']['type'], 'RST'>>,
    done: ({ state, disk }) => disk.lock.requested || (state.recovery === null && isOver(processes, disk.box)),
    ...(target && { notice }),
    ...(isLast && { crashes: false }),
  };
}
