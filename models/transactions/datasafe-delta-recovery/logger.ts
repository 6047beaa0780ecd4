// A client with a safe: commit (§3.1), the freeing of slots (§3.3), and its part in recovery (§3.4).

import type { Node, NodeView } from '../../../checker/index.js';
import { nodeIds, type Handlers, type Vector } from '../../../checker/kit/index.js';
import { ClientRules } from '../base/datasafe/client.js';
import { SERVER, type Thread, type ToClient } from '../base/datasafe/types.js';
import type { Logger, MapEntry, Params, Slot } from './types.js';

function entriesOf({ disk }: Node<Logger>): [Slot, MapEntry][] {
  return Object.entries(disk.map) as [Slot, MapEntry][];
}

export class LoggerRules extends ClientRules {
  declare protected readonly params: Params;

  override initialState(): Logger['state'] {
    return { ...super.initialState(), safe: 'usable' };
  }

  override handlers(): Handlers<Logger, ToClient['type'] | 'WRITTEN' | 'CLOSE'> {
    return { ...super.handlers(), WRITTEN: this.free, CLOSE: this.drain };
  }

  protected override mayBegin(node: NodeView<Logger>): boolean {
    return node.state.safe === 'usable' && super.mayBegin(node);
  }

  private freeSlots(node: Node<Logger>): Slot[] {
    return (nodeIds(this.params.slots, 'slot') as Slot[]).filter((slot) => !(slot in node.disk.map));
  }

  /** §3.1, "Start log write". The write is still under way while the timestamp is fetched. */
  protected override commit(node: Node<Logger>, thread: Thread): void {
    const deltas = Object.values(this.deltasOf(node, thread));
    const free = this.freeSlots(node);
    if (free.length < deltas.length) return this.flush(node, thread);
    node.state.safe = 'usable';
    for (const [index, delta] of deltas.entries()) node.buffer(free[index], delta);
    super.commit(node, thread);
  }

  private flush(node: Node<Logger>, thread: Thread): void {
    if (node.state.safe === 'full') return;
    node.state.safe = 'full';
    node.state.waiting = thread.position;
    node.reach('safe-full');
    for (const [, entry] of entriesOf(node)) node.send(this.layout.masterOf(entry.page), { type: 'FLUSH', ...entry });
  }

  /** §3.1, "Complete safe write". The update of the map is the commit, and is reported as such. */
  protected override completeCommit(node: Node<Logger>, thread: Thread, time: Vector): void {
    this.awaitLogWrite(node);
    const map = { ...node.disk.map };
    // A slot that was freed since the write began has been cleared.
    const filled = this.freeSlots(node).filter((slot) => node.disk[slot] !== undefined);
    for (const [index, page] of Object.keys(thread.workspace).sort().entries())
      map[filled[index]] = { page, number: time[this.layout.homeOf(page)] };
    node.store('map', map);
    this.reportCommit(node, thread, time);
  }

  awaitLogWrite(node: Node<Logger>): void {
    node.sync();
  }

  protected override refused(node: Node<Logger>, thread: Thread): void {
    this.clearFreeSlots(node);
    super.refused(node, thread);
  }

  /** Nothing reads a slot that is not in the map. Clearing it only makes equal situations equal states. */
  private clearFreeSlots(node: Node<Logger>): void {
    for (const slot of this.freeSlots(node)) if (node.disk[slot] !== undefined) node.store(slot, undefined);
  }

  protected override finish(node: Node<Logger>, thread: Thread): void {
    super.finish(node, thread);
    node.store('position', thread.position + 1);
  }

  /** §3.3, "Notify clients". */
  private free(node: Node<Logger>, { page, number }: MapEntry): void {
    const map = { ...node.disk.map };
    const freed = entriesOf(node).filter(([, entry]) => entry.page === page && entry.number <= number);
    for (const [slot] of freed) delete map[slot];
    node.store('map', map);
    for (const [slot] of freed) node.store(slot, undefined);
    if (node.state.safe === 'full') this.commit(node, this.waitingThread(node));
    else if (node.state.safe === 'draining') this.drain(node);
  }

  /** §3.4, "Re-distribute deltas". */
  restart(node: Node<Logger>): void {
    node.state.next = node.disk.position;
    this.clearFreeSlots(node);
    for (const master of this.layout.masters) {
      const entries = entriesOf(node).filter(([, { page }]) => this.layout.masterOf(page) === master);
      for (const [slot, entry] of entries)
        node.send(master, { type: 'REDO', ...entry, delta: node.disk[slot] ?? this.layout.blank(entry.page) });
      node.send(master, { type: 'ALL_SENT', count: entries.length });
    }
    this.drain(node);
  }

  /** §3.4, "Completion of recovery". A client that goes on early waits at its first fault, since its cache is empty. */
  private drain(node: Node<Logger>): void {
    node.state.safe = entriesOf(node).length > 0 ? 'draining' : 'usable';
    if (node.state.safe === 'usable') node.send(SERVER, { type: 'SAFE_EMPTY' });
  }
}
