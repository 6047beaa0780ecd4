// Gives a state's successors the keys that the reductions want: without their dead messages, and with their names sorted.

import type { StepCache } from './cache/step-cache.js';
import type { Dropping } from './reduction/dead/dropping.js';
import type { Symmetry } from './reduction/symmetry.js';
import { copyKey } from './store/packing.js';
import type { Trail } from './trail.js';

/** Of the top frame. It stops if a new value makes the keys longer. */
export function rekeySuccessors(
  { slots: { packing } }: StepCache,
  trail: Trail,
  symmetry: Symmetry | undefined,
  dropping: Dropping | undefined,
): void {
  const { base, top, steps, keys, words, state, undoLength: mark } = trail;
  const dead = dropping?.dead;
  symmetry?.prepare(trail);
  if (dropping) dropping.successors += top - base;
  for (let entry = base; entry < top && packing.words === words; entry++) {
    const drops = dead?.drops;
    trail.take(steps[entry]);
    dead?.settle(trail, mark);
    if (symmetry) symmetry.writeKey(trail, mark, entry);
    else if (dead?.drops !== drops) {
      const { undo, undoLength } = trail;
      copyKey(keys, (base - 1) * words, keys, entry * words, words);
      for (let at = mark; at < undoLength; at += 2)
        packing.flip(keys, entry * words, undo[at], undo[at + 1] ^ state[undo[at]]);
    }
    trail.rewind(mark);
  }
}
