// Recovery: the monitor locks its target, and extracts the box by remote reads, in the order of §3.6.5.

import { copy, type Node } from '../../../checker/index.js';
import { byKey, type Actions } from '../../../checker/kit/index.js';
import { channel, endOf, type Byte, type Channel } from '../base/channel.js';
import { CLIENT } from '../base/client.js';
import { logOf, pipeLogs, reinstate } from '../base/logs.js';
import { resume } from '../base/processes.js';
import { bytesMoved, DOWN, UP, type Script } from '../base/service.js';
import type { Snapshot } from '../base/snapshots.js';
import type { ConnectedSession } from '../base/tcp.js';
import type { Fence } from './fence.js';
import type { ControlBlock, Recovery, Server } from './types.js';

export const EXTRACTION = {
  findBox: (node: Node<Server>, target: string): ConnectedSession | null => node.peek(target).disk.box,
  /** Item 1. `end` is the end of the bytes to fetch. */
  planSend: ({ max }: ControlBlock, lsw: number): { end: number; max: number; discard: number } =>
    max <= lsw ? { end: lsw, max, discard: 0 } : { end: max, max, discard: max - lsw },
  /** Item 2. */
  receiveLog: (node: Node<Server>, up: Channel, from: number, to: number): Byte[] =>
    logOf(node, UP, up, from, to).bytes,
};

export type Extraction = typeof EXTRACTION;

/** Each step gives the next, or null when the recovery is over. */
type Steps = { [Step in Recovery['next']]: (node: Node<Server>, at: Recovery & { next: Step }) => Recovery | null };

/** For the check alone. A failover keeps the numbering, so a whole snapshot's marks follow from its position. */
function isWhole({ local, marks }: Snapshot, script: Script): boolean {
  return Object.entries(marks).every(([name, mark]) => mark === bytesMoved(script, name, local.position));
}

/** Each of the servers watches the one before it. */
export function monitorActions(
  fence: Fence,
  servers: string[],
  scripts: readonly Script[],
  rules: Extraction,
): Actions<Server> {
  const { receivePolicy, rangeAsPrinted } = fence.params;
  const steps: Steps = {
    'request the lock'(node, { target }) {
      fence.request(node, target);
      return { target, next: 'await the lock' };
    },
    'await the lock'(node, { target }) {
      fence.acquire(node, target);
      return { target, next: 'read the control block' };
    },
    // A target without the box had not finished a recovery of its own, so that one starts again.
    'read the control block'(node, { target }) {
      const box = rules.findBox(node, target);
      const earlier = servers[servers.indexOf(target) - 1];
      if (!box) return earlier ? { target: earlier, next: 'request the lock' } : null;
      const { channels, control } = box;
      const block = { una: channels[DOWN].first, max: control.max, next: endOf(channels[UP]), ack: control.ack };
      if (earlier) node.reach('second-failover');
      return { target, next: 'read the snapshots', block };
    },
    // §3.6.4. The client of a box that is dropped learns it as from any host that has lost a connection.
    'read the snapshots'(node, { target, block }) {
      const { processes } = node.peek(target).disk.box!;
      if (processes.some(({ changing }) => changing)) {
        node.reach('box-dropped');
        node.send(CLIENT, { type: 'RST' });
        return null;
      }
      if (processes.some(({ exporting }) => exporting)) node.reach('hang-inside-export');
      const snapshots = processes.map(({ snapshot }) => copy(snapshot));
      const torn = snapshots.findIndex((snapshot, index) => !isWhole(snapshot, scripts[index]));
      node.assert('snapshot-atomic', torn < 0, `The snapshot of P${torn + 1} has words of two exports.`);
      return { target, next: 'read the buffers', block, snapshots };
    },
    // §3.6.5, items 1 to 7. The socket is made only now.
    'read the buffers'(node, { target, block, snapshots }) {
      const { channels } = node.peek(target).disk.box!;
      const { [UP]: lsr, [DOWN]: lsw } = snapshots[0].marks;
      const { end, max, discard } = rules.planSend(block, lsw);
      const down = channel(block.una, logOf(node, DOWN, channels[DOWN], block.una, end).bytes, discard);
      // Items 2 and 5.
      const received = receivePolicy === 'greedy' ? block.next : block.ack;
      const log = rules.receiveLog(node, channels[UP], rangeAsPrinted ? lsw : lsr, received);
      const up = channel(Math.max(lsr, received) - log.length, log);
      const pipes = reinstate(pipeLogs(node, snapshots, channels));
      // Item 6: the congestion window is the old node's, which may be of any size.
      const narrow = block.max > block.una && node.choose(['wide window', 'narrow window']) === 'narrow window';
      const session = resume(snapshots, { ...pipes, [UP]: up, [DOWN]: down });
      node.store('box', { ...session, control: { max, ack: block.ack, owesAck: false, narrow } });
      if (down.bytes.length > 0) node.reach('send-log');
      if (up.bytes.length > 0) node.reach('receive-log');
      node.reach('failover');
      return { target, next: 'take over the address' };
    },
    'take over the address'(node) {
      node.setCell('address', node.id);
      return null;
    },
  };
  return byKey(Object.keys(steps), (name) => ({
    when: ({ state }) => state.recovery?.next === name,
    // The guard has made sure that the recovery is at this step.
    run: (node) => (node.state.recovery = steps[name as keyof Steps](node, node.state.recovery as never)),
  }));
}
