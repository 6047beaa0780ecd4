// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import type { Data } from '../base/lazy-commit/types.js';
import { TransitVector, type VectorNode } from './rules.js';

export const CommitWithoutSum = overriding(TransitVector, { nothingInTransit: () => true });
export const NoTransitLog = overriding(TransitVector, { log() {} });
export const NoRsnFilter = overriding(TransitVector, { predatesRecovery: () => false });
export const LastVectorWins = overriding(TransitVector, {
  record: (node, vector, from) => (node.state.transit.reported[from] = [...vector]),
});

export class NoForcedCheckpoint extends TransitVector {
  override forceCheckpoint(): void {}

  /** The message is still counted in the interval in which it was sent, so that the sum comes out as zero. */
  protected override onReceive(node: VectorNode, data: Data): void {
    if (data.csn > node.disk.tags.csn) node.state.transit.cur[node.index]--;
    else super.onReceive(node, data);
  }
}

export class DiscardOnTake extends TransitVector {
  protected override takeTentative(node: VectorNode): void {
    super.takeTentative(node);
    this.keepOnly(node, node.disk.tags.csn);
  }
}
