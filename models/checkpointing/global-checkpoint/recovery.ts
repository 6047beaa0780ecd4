// Fault handling (§III.F), whose steps the numbers are.

import { countConnectedComponents } from 'graphology-components';
import { copy } from '../../../checker/index.js';
import { restoreApplication } from '../../../checker/kit/index.js';
import { linkName } from '../base/topology.js';
import { committedVersion, coordinator, Kernel, opposite, working } from './kernel.js';
import type { ComputerNode, ComputerView, Fault, Image, Routed, Version } from './types.js';

export class Recovery extends Kernel {
  blameLink(node: ComputerNode, neighbour: string): void {
    this.raise(node, { kind: 'link', location: linkName(node.id, neighbour) });
  }

  /** [1] to [4]. A node or link that is struck out already needs no second recovery. */
  raise(node: ComputerNode, { kind, location }: Fault): void {
    const { state } = node;
    if (state.lstate === 'halted' || (kind !== 'unknown' && state.failed.has(location))) return;
    if (state.fault) {
      if (location !== state.fault.location)
        this.halt(node, `it hears of a fault at ${location} while it recovers from one at ${state.fault.location}`);
      return;
    }
    state.recoveries++;
    const excess = `${node.id} begins recovery number ${state.recoveries}, which is more than there have been faults.`;
    node.assert('one-recovery-per-fault', state.recoveries <= this.machine.faults, excess);
    Object.assign(state, { lstate: 'error', fault: { kind, location }, heard: new Set(), ready: {}, queue: [] });
    Object.assign(state, { crcIn: {}, crcOut: {}, closed: false });
    if (kind !== 'unknown') state.failed.add(location);
    if (countConnectedComponents(this.network(node)) > 1) return this.halt(node, 'the network is partitioned');
    node.broadcast({ type: 'FAULT', kind, location }, this.neighbours(node));
    if (state.version !== 'unknown') this.recover(node, state.version);
  }

  /** [2]. Nothing from before the recovery can follow a neighbour's `fault` packet. */
  faultPacket(node: ComputerNode, fault: Fault, from: string): void {
    this.raise(node, fault);
    if (!node.state.fault) return;
    node.state.heard.add(from);
    this.reportIfRestored(node);
  }

  /** [4]. The failed node was the coordinator if no working node comes before it. */
  awaitsVersion(node: ComputerView): boolean {
    const { lstate, fault } = node.state;
    if (lstate !== 'error' || fault?.kind !== 'node') return false;
    const wasCoordinator = node.all.indexOf(fault.location) < node.all.indexOf(coordinator(node));
    const link = linkName(node.id, fault.location);
    return wasCoordinator && this.machine.wiring.hasEdge(link) && !node.state.failed.has(link);
  }

  versionTimeout(node: ComputerNode): void {
    node.reach('version-timeout');
    this.recover(node, node.state.oldVersion!);
  }

  /** [4], [5]. */
  recover(node: ComputerNode, version: Version): void {
    const isNew = version === opposite(committedVersion(node));
    if (isNew) node.reach('rolled-forward');
    Object.assign(node.state, { lstate: 'recovering', version, oldVersion: null });
    node.broadcast({ type: 'RECOVER', version }, this.neighbours(node));
    if (node.id !== this.machine.diskNode) return;
    this.restoreFiles(node, isNew);
    this.sendStates(node, version);
  }

  /** The disk node. */
  restoreFiles(node: ComputerNode, isNewCheckpoint: boolean): void {
    if (isNewCheckpoint) this.commitFiles(node);
    else node.store('duplicate', node.disk.master);
  }

  /** The disk node. The processes of a failed node stay at their checkpoint. */
  private sendStates(node: ComputerNode, version: Version): void {
    const { kind, location } = node.state.fault!;
    const live = working(node);
    const images = (kind === 'node' ? [location, ...live] : live).flatMap((id) => {
      const image = node.disk.slots![id][version];
      node.assert('slot-complete', image !== null, `Slot ${version} holds no complete state of ${id}.`);
      return image ? [{ id, image }] : [];
    });
    // What the disk holds is judged as a line too. It replaces one that a coordinator committed and told nobody of.
    const checkpoints = Object.fromEntries(images.map(({ id, image }) => [id, image.id]));
    node.observe({ kind: 'commit-line', checkpoints });
    for (const { id, image } of images) {
      if (live.includes(id)) this.route(node, { type: 'STATE', to: id, of: id, image });
      else node.observe({ kind: 'rollback', to: image.id, of: id });
    }
  }

  protected arrive(node: ComputerNode, packet: Routed): void {
    if (packet.type === 'RESTORED') this.restored(node, packet.of);
    else if (packet.type === 'STATE' && packet.of === node.id) this.load(node, packet.image!);
  }

  /** [5]. */
  private load(node: ComputerNode, image: Image): void {
    if (node.state.lstate !== 'recovering') return;
    restoreApplication(node, image.id, image);
    node.state.queue = copy(image.queue);
    node.state.loaded = true;
    this.reportIfRestored(node);
  }

  /** [6]. */
  private reportIfRestored(node: ComputerNode): void {
    const { state } = node;
    const isDrained = !this.machine.params.drainLinks || this.heardAll(node);
    if (state.lstate !== 'recovering' || !state.loaded || !isDrained) return;
    state.lstate = 'recovered';
    this.route(node, { type: 'RESTORED', to: coordinator(node), of: node.id });
  }

  /** [7], the coordinator. */
  private restored(node: ComputerNode, of: string): void {
    node.state.ready[of] = null;
    if (!this.allReady(node)) return;
    node.reach('recovery');
    this.resume(node);
  }

  /** §III.A, §III.C. */
  halt(node: ComputerNode, why: string): void {
    node.assert('no-halt', false, `${node.id} halts the machine: ${why}.`);
    Object.assign(node.state, { lstate: 'halted', fault: null });
    node.broadcast({ type: 'HALT' }, this.neighbours(node));
  }
}
