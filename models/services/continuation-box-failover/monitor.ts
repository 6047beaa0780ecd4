// Recovery: the monitor locks its target, and extracts the box by remote reads, in the order of §3.6.5.

import { copy, type Action, type Node } from '../../../checker/index.js';
import { channel, endOf, type Channel } from '../base/channel.js';
import { CLIENT } from '../base/client.js';
import { pipeLogs, reinstate, takeBytes } from '../base/logs.js';
import type { Processes, Snapshot } from '../base/processes.js';
import { bytesMoved, DOWN, UP } from '../base/service.js';
import type { ConnectedSession } from '../base/tcp.js';
import type { Fence } from './fence.js';
import type { ControlBlock, Params, Recovery, Server } from './types.js';

export interface SendPlan {
  /** The end of the bytes to fetch. */
  end: number;
  max: number;
  discard: number;
}

export class Monitor {
  constructor(
    readonly params: Params,
    readonly processes: Processes<Server, ConnectedSession>,
    readonly fence: Fence,
    /** Each watches the one before it. */
    readonly servers: readonly string[],
  ) {}

  /** §3.4.1: a progress counter has stalled, or seems to have. */
  suspect(node: Node<Server>, about: string): void {
    if (about !== this.targetOf(node.id) || node.state.alerted) return;
    node.state = { alerted: true, recovery: { target: about, next: 'request the lock' } };
  }

  private targetOf(monitor: string): string | undefined {
    return this.servers[this.servers.indexOf(monitor) - 1];
  }

  actions(): Record<string, Action<Server>> {
    const steps: Record<Recovery['next'], (node: Node<Server>, target: string) => Recovery | null> = {
      'request the lock': (node, target) => {
        this.fence.request(node, target);
        return { target, next: 'await the lock' };
      },
      'await the lock': (node, target) => {
        if (!this.fence.isAcquired(node, target)) node.wait();
        this.fence.noteAcquired(node, target);
        return { target, next: 'read the control block' };
      },
      'read the control block': (node, target) => this.readControlBlock(node, target),
      'read the snapshots': (node, target) => this.readSnapshots(node, target),
      'read the buffers': (node, target) => this.readBuffers(node, target),
      'take over the address': (node) => {
        node.setCell('address', node.id);
        return null;
      },
    };
    const actionOf = (name: Recovery['next']): Action<Server> => ({
      when: ({ state }) => state.recovery?.next === name,
      run: (node) => (node.state.recovery = steps[name](node, node.state.recovery!.target)),
    });
    return Object.fromEntries((Object.keys(steps) as Recovery['next'][]).map((name) => [name, actionOf(name)]));
  }

  /** A target without the box had not finished a recovery of its own, so that one starts again. */
  private readControlBlock(node: Node<Server>, target: string): Recovery | null {
    const box = this.findBox(node, target);
    const earlier = this.targetOf(target);
    if (!box) return earlier === undefined ? null : { target: earlier, next: 'request the lock' };
    const { channels, control } = box;
    const block = { una: channels[DOWN].first, max: control.max, next: endOf(channels[UP]), ack: control.ack };
    if (target !== this.servers[0]) node.reach('second-failover');
    return { target, next: 'read the snapshots', block };
  }

  protected findBox(node: Node<Server>, target: string): ConnectedSession | null {
    return node.peek(target).disk.box;
  }

  /** §3.6.4. The client of a box that is dropped learns it as from any host that has lost a connection. */
  private readSnapshots(node: Node<Server>, target: string): Recovery | null {
    const { block } = node.state.recovery as Recovery & { next: 'read the snapshots' };
    const { processes } = node.peek(target).disk.box!;
    if (processes.some(({ changing }) => changing)) {
      node.reach('box-dropped');
      node.send(CLIENT, { type: 'RST' });
      return null;
    }
    if (processes.some(({ exporting }) => exporting)) node.reach('hang-inside-export');
    const snapshots = processes.map(({ snapshot }) => copy(snapshot));
    const torn = snapshots.findIndex((snapshot, index) => !this.isWhole(snapshot, index));
    node.assert('snapshot-atomic', torn < 0, `The snapshot of P${torn + 1} has words of two exports.`);
    return { target, next: 'read the buffers', block, snapshots };
  }

  /** For the check alone. A failover keeps the numbering, so a whole snapshot's marks follow from its position. */
  private isWhole({ local, marks }: Snapshot, index: number): boolean {
    const script = this.processes.service.scripts[index];
    return Object.entries(marks).every(([name, mark]) => mark === bytesMoved(script, name, local.position));
  }

  /** §3.6.5, items 1 to 7. The socket is made only now. */
  private readBuffers(node: Node<Server>, target: string): Recovery {
    const { block, snapshots } = node.state.recovery as Recovery & { next: 'read the buffers' };
    const { channels } = node.peek(target).disk.box!;
    const { [UP]: lsr, [DOWN]: lsw } = snapshots[0].marks;
    const { end, max, discard } = this.planSend(block, lsw);
    const down = channel(block.una, takeBytes(node, DOWN, channels[DOWN], block.una, end), discard);
    const up = this.receiveBuffer(node, channels[UP], block, lsr, lsw);
    const pipes = reinstate(pipeLogs(node, snapshots, channels));
    // Item 6: the congestion window is the old node's, which may be of any size.
    const narrow = block.max > block.una && node.choose(['wide window', 'narrow window']) === 'narrow window';
    const session = this.processes.resume(snapshots, { ...pipes, [UP]: up, [DOWN]: down });
    node.store('box', { ...session, control: { max, ack: block.ack, owesAck: false, narrow } });
    if (down.bytes.length > 0) node.reach('send-log');
    if (up.bytes.length > 0) node.reach('receive-log');
    node.reach('failover');
    return { target, next: 'take over the address' };
  }

  /** Item 1. */
  protected planSend({ max }: ControlBlock, lsw: number): SendPlan {
    return max <= lsw ? { end: lsw, max, discard: 0 } : { end: max, max, discard: max - lsw };
  }

  /** Items 2 and 5. */
  protected receiveBuffer(node: Node<Server>, remote: Channel, block: ControlBlock, lsr: number, lsw: number): Channel {
    const end = this.params.receivePolicy === 'greedy' ? block.next : block.ack;
    const bytes = takeBytes(node, UP, remote, this.params.rangeAsPrinted ? lsw : lsr, end);
    return channel(Math.max(lsr, end) - bytes.length, bytes);
  }
}
