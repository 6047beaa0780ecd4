// Creating a global checkpoint (§III.E). The numbers are the steps of a participant, or with "C" of the coordinator.

import { committedVersion, coordinator, Kernel, opposite, type Machine } from './kernel.js';
import type { Recovery } from './recovery.js';
import type { ComputerNode, ComputerView, Image, Routed, Version } from './types.js';

export class Sessions extends Kernel {
  constructor(
    machine: Machine,
    private readonly recovery: Recovery,
  ) {
    super(machine);
  }

  /** [1], [3]; C[1], C[2]. A check vector covers the packets since the last checkpoint (§III.C). */
  beginSession(node: ComputerNode): void {
    const { state } = node;
    state.lstate = 'checkp-begin';
    for (const id of this.neighbours(node)) node.send(id, { type: 'CHECKP', crc: state.crcOut[id] ?? 0 });
    state.crcOut = {};
    this.saveIfQuiet(node);
  }

  /** [2], [4]; C[3]. */
  checkp(node: ComputerNode, crc: number, from: string): void {
    const { state } = node;
    if (!this.matches(node, crc, from)) {
      node.reach('mismatch');
      return this.recovery.blameLink(node, from);
    }
    delete state.crcIn[from];
    state.heard.add(from);
    if (state.lstate === 'normal') this.beginSession(node);
    else this.saveIfQuiet(node);
  }

  matches(node: ComputerView, crc: number, from: string): boolean {
    return crc === (node.state.crcIn[from] ?? 0);
  }

  isQuiet(node: ComputerView): boolean {
    return this.heardAll(node);
  }

  /** [5], C[4]. One packet stands for all but the last. */
  private saveIfQuiet(node: ComputerNode): void {
    if (!this.isQuiet(node)) return;
    const { state } = node;
    state.lstate = 'checkpointing';
    state.heard.clear();
    const id = ++state.checkpoints;
    node.atomically(() => {
      node.observe({ kind: 'checkpoint', id, tentative: true });
      for (const { message } of state.queue) node.observe({ kind: 'log', message, checkpoint: id });
    });
    if (state.queue.length > 0) node.reach('packet-saved');
    this.route(node, { type: 'STATE', to: this.machine.diskNode, of: node.id, image: null });
  }

  /** [6], C[5]. */
  sendLast(node: ComputerNode): void {
    const { checkpoints: id, application, queue } = node.state;
    const image = { id, application, queue: [...queue] };
    node.state.lstate = 'checkpointed';
    if (node.id !== coordinator(node)) this.forgetVersion(node);
    this.route(node, { type: 'STATE', to: this.machine.diskNode, of: node.id, image });
  }

  forgetVersion({ state }: ComputerNode): void {
    state.oldVersion = state.version as Version;
    state.version = 'unknown';
  }

  protected arrive(node: ComputerNode, packet: Routed): void {
    if (packet.type === 'SAVED') this.saved(node, packet.of, packet.id);
    else if (packet.type === 'STATE' && node.id === this.machine.diskNode) this.store(node, packet.of, packet.image);
  }

  /** The disk node. The first packet of a state spoils the slot that is not in use, and the last completes it. */
  private store(node: ComputerNode, of: string, image: Image | null): void {
    const slots = node.disk.slots!;
    const slot = opposite(committedVersion(node));
    if (slots[of][slot] !== null) node.reach('slot-reused');
    node.store('slots', { ...slots, [of]: slots[of].with(slot, image) });
    if (image) this.route(node, { type: 'SAVED', to: coordinator(node), of, id: image.id });
  }

  /** C[5] to C[7]. Complementing the version is the commit. */
  private saved(node: ComputerNode, of: string, id: Image['id']): void {
    node.state.ready[of] = id;
    if (!this.allSaved(node)) return;
    node.observe({ kind: 'commit-line', checkpoints: node.state.ready });
    if (node.state.recoveries > 0) node.reach('commit-after-recovery');
    this.endSession(node);
  }

  allSaved(node: ComputerView): boolean {
    return this.allReady(node);
  }

  /** [8], [9]; C[6], C[7]. */
  endSession(node: ComputerNode, from?: string): void {
    node.state.version = opposite(committedVersion(node));
    node.state.oldVersion = null;
    this.commitFiles(node);
    this.resume(node, from);
  }

  /** [4], C[3], C[5]: the waits that have a time limit. */
  awaitsSession(node: ComputerView): boolean {
    const { lstate } = node.state;
    return lstate === 'checkp-begin' || (lstate === 'checkpointed' && node.id === coordinator(node));
  }

  sessionTimeout(node: ComputerNode): void {
    const { lstate, heard } = node.state;
    node.reach('session-timeout');
    const location =
      lstate === 'checkp-begin' ? node.choose(this.neighbours(node).filter((id) => !heard.has(id))) : '0';
    this.recovery.raise(node, { kind: 'unknown', location });
  }
}
