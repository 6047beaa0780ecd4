// Each mutant drops one rule.

import type { Data } from '../base/lazy-commit/types.js';
import { TransitVector, type VectorNode } from './rules.js';

export class NoForcedCheckpoint extends TransitVector {
  protected override forceCheckpoint(): void {}

  /** The message is still counted in the interval in which it was sent, so that the sum comes out as zero. */
  protected override onReceive(node: VectorNode, data: Data): void {
    if (data.csn > node.disk.tags.csn) node.state.transit.cur[node.index]--;
    else super.onReceive(node, data);
  }
}

export class CommitWithoutSum extends TransitVector {
  protected override nothingInTransit(): boolean {
    return true;
  }
}

export class NoTransitLog extends TransitVector {
  protected override log(): void {}
}

export class NoRsnFilter extends TransitVector {
  protected override predatesRecovery(): boolean {
    return false;
  }
}

export class DiscardOnTake extends TransitVector {
  protected override takeTentative(node: VectorNode): void {
    super.takeTentative(node);
    this.keepOnly(node, node.disk.tags.csn);
  }
}

export class LastVectorWins extends TransitVector {
  protected override record(node: VectorNode, vector: number[], from: string): void {
    node.state.transit.reported[from] = [...vector];
  }
}
