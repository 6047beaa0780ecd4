// What becomes of a failed node (§2, §5): it is left out, and its locks are freed. The lock algorithm of §5 is a
// model of its own; here an ideal service does that.

import type { Action } from '../../../checker/index.js';
import { merge } from '../../../checker/kit/index.js';
import { checkpointId, observeAs, recordArrival, threadsOn } from '../base/genima/rules.js';
import type { Placement } from '../base/genima/types.js';
import { progressOf, readerOf } from './reading.js';
import type { Params, Replica, ReplicaNode, ReplicaView } from './types.js';

export function exclusion({ successor }: Params, placement: Placement): Action<Replica> {
  const newlyFailed = (node: ReplicaView): string | undefined =>
    placement.ids.find((id) => !readerOf(node).reaches(id) && !(id in node.cell('excluded')));
  return {
    when: (node) => newlyFailed(node) !== undefined,
    // The failed node's last release is the one in nextRelease. In the record, what came after it is undone.
    run(node) {
      const failed = newlyFailed(node)!;
      const counted = progressOf(readerOf(node), placement, failed)?.next ?? 0;
      const index = node.all.indexOf(failed);
      const threads = threadsOn(placement, failed);
      const isDead = !node.isUp(failed);
      node.setCell('excluded', { ...node.cell('excluded'), [failed]: counted });
      if (isDead)
        for (const id of threads) observeAs(node, id, { kind: 'rollback', to: checkpointId(failed, counted) });
      for (const lock of placement.memory.locks) {
        const { holder, time } = node.cell(`lock ${lock}`);
        if (holder === null || !threads.includes(holder)) continue;
        const { since, saved } = node.cell(`tenure ${lock}`)!;
        const heldAtLastRelease = since < counted && !(saved && saved[index] <= counted);
        if (isDead && heldAtLastRelease) observeAs(node, holder, { kind: 'release', lock });
        // §5: the next acquirer uses the vector that the last releaser saved. When that was saved is not said.
        const committed = merge(time, saved ?? time).with(index, counted);
        const readings = { committed, 'saved-first': saved ?? time, 'saved-last': time };
        node.setCell(`lock ${lock}`, { holder: null, time: readings[successor] });
        node.setCell(`tenure ${lock}`, null);
      }
    },
  };
}

/** An excluded node counts as having arrived at the barrier, with the intervals that count. */
export function arriveForExcluded(node: ReplicaNode, placement: Placement, episode: number): void {
  for (const [failed, counted] of Object.entries(node.cell('excluded'))) {
    for (const thread of threadsOn(placement, failed)) {
      const { arrivals, time } = node.cell('barrier');
      if (arrivals[thread] >= episode) continue;
      observeAs(node, thread, { kind: 'arrive', barrier: 'barrier' });
      recordArrival(node, thread, episode, time.with(node.all.indexOf(failed), counted));
    }
  }
}
