// What becomes of a failed node (§2, §5): it is left out, and its locks are freed. The lock algorithm of §5 is a
// model of its own; here an ideal service does that.

import { defineRole, type Role } from '../../../checker/index.js';
import { merge, type Vector } from '../../shared/vector.js';
import { checkpointId } from '../base/releases.js';
import { observeAs } from '../base/threads.js';
import type { Release } from '../base/types.js';
import { Propagation } from './propagation.js';
import { progressOf } from './reading.js';
import type { Replica, ReplicaNode, ReplicaView } from './types.js';

export class DualHome extends Propagation {
  role(suspicions: boolean): Role<Replica> {
    const notice = (node: ReplicaNode, about: string): void => {
      if (!this.placement.ids.includes(about)) node.wait();
      if (this.params.fencing) node.kill(about);
      else node.state.suspects.add(about);
    };
    return defineRole<Replica>({
      state: (node) => this.initialState(node),
      actions: {
        ...this.actions(),
        'exclude the failed node': {
          when: (node) => this.newlyFailed(node) !== undefined,
          run: (node) => this.exclude(node, this.newlyFailed(node)!),
        },
      },
      done: (node) => this.isDone(node),
      ...(suspicions && { notice }),
    });
  }

  protected override acquire(node: ReplicaNode, id: string, lock: string): void {
    super.acquire(node, id, lock);
    node.setCell(`tenure ${lock}`, { since: node.state.time[node.index], saved: null });
    if (Object.keys(node.cell('excluded')).length > 0) node.reach('work-after-failure');
  }

  protected release(node: ReplicaNode, id: string, lock: string | null): void {
    if (this.params.serialReleases && node.state.releases.length > 0) node.wait();
    const { time } = this.closeInterval(node, id, lock);
    const tenure = lock !== null && node.cell(`tenure ${lock}`);
    if (tenure) node.setCell(`tenure ${lock}`, { ...tenure, saved: time });
  }

  protected override finish(node: ReplicaNode, release: Release): void {
    super.finish(node, release);
    if (release.lock !== null) node.setCell(`tenure ${release.lock}`, null);
  }

  private newlyFailed(node: ReplicaView): string | undefined {
    return this.placement.ids.find((id) => !this.reaches(node, id) && !(id in node.cell('excluded')));
  }

  private threadsOf(host: string): string[] {
    const { hostOf } = this.placement;
    return Object.keys(hostOf).filter((id) => hostOf[id] === host);
  }

  /** The failed node's last release is the one in nextRelease. In the record, what came after it is undone. */
  private exclude(node: ReplicaNode, failed: string): void {
    const counted = progressOf(this.readerOf(node), this.placement, failed)?.next ?? 0;
    const index = node.all.indexOf(failed);
    const threads = this.threadsOf(failed);
    const isDead = !node.isUp(failed);
    node.setCell('excluded', { ...node.cell('excluded'), [failed]: counted });
    for (const id of isDead ? threads : [])
      observeAs(node, id, { kind: 'rollback', to: checkpointId(failed, counted) });
    for (const lock of this.placement.memory.locks) {
      const { holder, time } = node.cell(`lock ${lock}`);
      if (holder === null || !threads.includes(holder)) continue;
      const { since, saved } = node.cell(`tenure ${lock}`)!;
      const heldAtLastRelease = since < counted && !(saved && saved[index] <= counted);
      if (isDead && heldAtLastRelease) observeAs(node, holder, { kind: 'release', lock });
      node.setCell(`lock ${lock}`, { holder: null, time: this.successorTime(time, saved ?? time, index, counted) });
      node.setCell(`tenure ${lock}`, null);
    }
  }

  /** §5: the next acquirer uses the vector that the last releaser saved. When that was saved is not said. */
  private successorTime(handed: Vector, saved: Vector, failed: number, counted: number): Vector {
    if (this.params.successor === 'saved-last') return handed;
    return this.params.successor === 'saved-first' ? saved : merge(handed, saved).with(failed, counted);
  }

  /** An excluded node counts as having arrived, with the intervals that count. */
  protected override depart(node: ReplicaNode, id: string): void {
    const { episode } = node.state.threads[id];
    for (const [failed, counted] of Object.entries(node.cell('excluded'))) {
      for (const thread of this.threadsOf(failed)) {
        const { arrivals, time } = node.cell('barrier');
        if (arrivals[thread] >= episode) continue;
        observeAs(node, thread, { kind: 'arrive', barrier: 'barrier' });
        this.recordArrival(node, thread, episode, time.with(node.all.indexOf(failed), counted));
      }
    }
    super.depart(node, id);
  }
}
