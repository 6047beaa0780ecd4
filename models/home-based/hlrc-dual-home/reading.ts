// How a reader picks a home (§4, "Correctness"). This is the whole of the recovery of pages.

import { copy } from '../../../checker/index.js';
import { atMost, type Vector } from '../../../checker/kit/index.js';
import { commitDiff } from '../base/genima/releases.js';
import type { HomeCopy, Placement } from '../base/genima/types.js';
import type { Progress, ReplicaState, ReplicaView } from './types.js';

/** One-sided reads of other nodes. */
export interface Reader {
  reaches(id: string): boolean;
  read(id: string): ReplicaState;
}

/** §2: an operation on a dead node returns an error. */
export function readerOf(node: ReplicaView): Reader {
  return { reaches: (id) => node.isUp(id) && !node.state.suspects.has(id), read: (id) => node.peek(id).state };
}

/** `lost`: the rules name a home that is dead. The copy has its timestamp restored. */
export type Source = { home: string; copy: HomeCopy } | 'wait' | 'lost';

/** Undefined if the backup is dead too. */
export function progressOf(reader: Reader, { backupOf }: Placement, id: string): Progress | undefined {
  return reader.reaches(backupOf[id]) ? reader.read(backupOf[id]).progress[id] : undefined;
}

export function sourceOf(reader: Reader, placement: Placement, page: string, need: Vector): Source {
  const { primary, secondary } = placement.homesOf[page];
  for (const home of [primary, secondary]) {
    if (!reader.reaches(home)) continue;
    const restored = copy(reader.read(home).homes[page]);
    if ([...restored.flags].some((writer) => reader.reaches(writer))) return 'wait';
    for (const writer of restored.flags) {
      const progress = progressOf(reader, placement, writer);
      if (!progress || progress.last >= progress.next) continue;
      // The writer had sent every diff of phase 1, so its release counts.
      restored.flags.delete(writer);
      restored.version = restored.version.with(placement.ids.indexOf(writer), progress.next);
    }
    // The writer died inside phase 1. The secondary is taken to have the previous version.
    if (restored.flags.size > 0 && home === primary) continue;
    for (const [writer, diff] of Object.entries(restored.staged)) {
      if (!reader.reaches(writer) && diff.interval <= (progressOf(reader, placement, writer)?.next ?? 0))
        commitDiff(restored, diff, writer);
    }
    return atMost(need, restored.version) ? { home, copy: restored } : 'wait';
  }
  return 'lost';
}
