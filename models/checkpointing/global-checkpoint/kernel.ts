// Normal operation (§III.B), routing, and the files of the disk node (§III.E).

import type { UndirectedGraph } from 'graphology';
import { bfsFromNode } from 'graphology-traversal';
import { copy } from '../../../checker/index.js';
import { deliver, nextSend } from '../../../checker/kit/index.js';
import type { ComputerNode, ComputerView, Normal, Params, Routed, Version } from './types.js';

export interface Machine {
  params: Params;
  wiring: UndirectedGraph;
  diskNode: string;
  /** The most faults that a run can have. */
  faults: number;
}

export const opposite = (version: Version): Version => (version === 0 ? 1 : 0);

/** The version of the last checkpoint that this node knows to be committed. */
export function committedVersion({ state }: ComputerView): Version {
  return state.oldVersion ?? (state.version as Version);
}

/** The nodes that are not struck out, in the order of succession. The first is the coordinator. */
export function working({ all, state }: ComputerView): string[] {
  return all.filter((id) => !state.failed.has(id));
}

export function coordinator(node: ComputerView): string {
  return working(node)[0];
}

export abstract class Kernel {
  constructor(protected readonly machine: Machine) {}

  /** A routed packet has reached its destination. */
  protected abstract arrive(node: ComputerNode, packet: Routed): void;

  /** The graph of links, as the node sees it once it has struck out what has failed (§III.A). */
  protected network({ state }: ComputerView): UndirectedGraph {
    if (state.failed.size === 0) return this.machine.wiring;
    const graph = this.machine.wiring.copy();
    for (const name of state.failed) {
      if (graph.hasNode(name)) graph.dropNode(name);
      else if (graph.hasEdge(name)) graph.dropEdge(name);
    }
    return graph;
  }

  neighbours(node: ComputerView): string[] {
    return this.network(node).neighbors(node.id);
  }

  protected heardAll(node: ComputerView): boolean {
    return this.neighbours(node).every((id) => node.state.heard.has(id));
  }

  protected allReady(node: ComputerView): boolean {
    return working(node).every((id) => id in node.state.ready);
  }

  route(node: ComputerNode, packet: Routed): void {
    if (packet.to === node.id) this.arrive(node, packet);
    else if (!node.state.failed.has(packet.to)) node.send(this.nextHop(node, packet.to), packet);
  }

  /** The first neighbour on a shortest path. That stands in for the reconfiguration of §III.A. */
  private nextHop(node: ComputerView, to: string): string {
    const distance: Record<string, number> = {};
    bfsFromNode(this.network(node), to, (id, _, depth) => void (distance[id] = depth));
    return this.neighbours(node).find((id) => distance[id] < distance[node.id])!;
  }

  send(node: ComputerNode): void {
    node.atomically(() => this.dispatch(node, { type: 'NORMAL', ...nextSend(node) }));
  }

  /** Delivers a normal packet, or passes it on. Each one for the disk node is a write to its file. */
  private dispatch(node: ComputerNode, packet: Normal): void {
    if (packet.to === node.id) {
      deliver(node, packet.message);
      if (node.id !== this.machine.diskNode) return;
      node.store('duplicate', [...node.disk.duplicate!, packet.message]);
      node.observe({ kind: 'produce', value: packet.message });
    } else if (node.state.failed.has(packet.to)) {
      // The paper does not say where a failed node's processes go on, so their packets wait for good.
      node.state.queue.push(copy(packet));
    } else {
      const hop = this.nextHop(node, packet.to);
      node.state.crcOut[hop] = (node.state.crcOut[hop] ?? 0) + 1;
      node.send(hop, packet);
    }
  }

  /** §III.B. What a garbled packet said is gone, so a checkpoint that follows it lacks a message. */
  takeIn(node: ComputerNode, packet: Normal | { type: 'GARBLED' }, from: string): void {
    const { crcIn, queue, lstate } = node.state;
    const crc = crcIn[from] ?? 0;
    crcIn[from] = packet.type === 'GARBLED' || crc === 'garbled' ? 'garbled' : crc + 1;
    if (packet.type === 'GARBLED') return;
    if (packet.to !== node.id) node.reach('packet-forwarded');
    if (lstate === 'normal') this.dispatch(node, packet);
    else queue.push(copy(packet));
  }

  /** The end of a session or a recovery. The `resume` packets go first, so no normal packet finds a node stopped. */
  resume(node: ComputerNode, except?: string): void {
    const { state } = node;
    const neighbours = this.neighbours(node).filter((id) => id !== except);
    Object.assign(state, { lstate: 'normal', heard: new Set(), ready: {} });
    Object.assign(state, { fault: null, loaded: false, heardRecover: false });
    node.broadcast({ type: 'RESUME' }, neighbours);
    for (const packet of state.queue.splice(0)) this.dispatch(node, packet);
  }

  /** §III.E. What reaches the master copy is the output, which nothing takes back. */
  protected commitFiles(node: ComputerNode): void {
    if (node.id !== this.machine.diskNode) return;
    const written = node.disk.duplicate!.slice(node.disk.master!.length);
    if (written.length > 0) node.store('master', node.disk.duplicate);
    for (const value of written) node.observe({ kind: 'output', value });
  }
}
