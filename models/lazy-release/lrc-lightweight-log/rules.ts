// The consistent checkpoint that each garbage collection takes, and the fall back to it (§4.4). The checkpoint server's
// storage is split over the nodes' disks, and the collection's manager sends its acknowledgements.

import { strikeTenures } from '../base/durable-locks.js';
import type { Layout, State } from '../base/types.js';
import { Replay } from './replay.js';
import type { Lightweight, Params, Process, Query } from './types.js';

export class LightweightLog extends Replay {
  /** Looking at the other nodes is costly for the search, so it is done only where failures can overlap. */
  constructor(
    params: Params,
    layout: Layout,
    private readonly failuresMayOverlap: boolean,
  ) {
    super(params, layout);
  }

  initialStable(): Lightweight['stable'] {
    return { part: null, complete: false, recalled: false };
  }

  protected override reportCollected(node: Process): void {
    const part = this.snapshot(node);
    this.free(part);
    node.atomically(() => {
      node.store('stable', { ...node.disk.stable, part });
      node.observe({ kind: 'checkpoint', id: part.application.next });
    });
    super.reportCollected(node);
  }

  protected override concludeCollection(node: Process): void {
    node.store('stable', { ...node.disk.stable, complete: true });
    super.concludeCollection(node);
  }

  protected override onResume(node: Process): void {
    node.store('checkpoint', node.disk.stable.part);
    super.onResume(node);
  }

  protected override free(state: State<Lightweight>): void {
    super.free(state);
    const { recorded, releasedAt, sent } = state.log;
    state.log = { ...this.initialLog({ others: Object.keys(sent) }), recorded, releasedAt };
  }

  override restart(node: Process): void {
    if (!node.disk.stable.recalled && !this.mustFallBack(node)) return super.restart(node);
    node.atomically(() => {
      if (!node.disk.stable.recalled) this.recallAll(node);
      node.store('stable', { ...node.disk.stable, recalled: false });
      this.restore(node, node.disk.checkpoint, false);
    });
    this.rejoin(node);
  }

  /** §4.4: after multiple faults, or a single one while the consistent checkpoint is being saved. */
  protected mustFallBack(node: Process): boolean {
    const { stable, checkpoint } = node.disk;
    if (stable.part && checkpoint?.collection !== 'done') return true;
    return this.failuresMayOverlap && node.others.some((id) => !node.isUp(id) || node.peek(id).state.mode !== 'live');
  }

  /** The paper gives no protocol for rolling all processes back, so it is one step. */
  private recallAll(node: Process): void {
    const complete = node.at(this.layout.barrierManager, (manager: Process) => manager.disk.stable.complete);
    for (const id of node.all) {
      node.at(id, (other: Process) => {
        const part = complete ? other.disk.stable.part : null;
        other.store('checkpoint', part);
        other.store('stable', { part, complete, recalled: true });
        if (this.durableLocks) strikeTenures(other, this.layout, part?.application.next ?? 0);
      });
    }
    for (const id of node.others) node.kill(id);
    node.reach('global-rollback');
  }

  /** A node that was rolled back with all others has nothing to repeat, and so nothing to ask. */
  protected override query(node: Process): Query | null {
    return node.state.repeating ? super.query(node) : null;
  }
}
