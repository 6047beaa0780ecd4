import { overriding } from '../../../checker/kit/index.js';
import { unapplied } from '../base/intervals.js';
import type { Diff, Interval } from '../base/types.js';
import { Acquires } from './acquires.js';
import { Rollback } from './rollback.js';
import type { Process, ProcessView } from './types.js';

export const NoForwardEdge = overriding(Rollback, { hasOrphan: () => false });
export const NoBackwardEdge = overriding(Rollback, { hasLostRelease: () => false });
export const NoWaiterRollback = overriding(Rollback, { waitsInVain: () => false });
export const NoStampIncrement = overriding(Acquires, { stampAfter: (stamp) => stamp });

export class ManagerKeepsRecord extends Rollback {
  protected override onNotice(node: Process): void {
    this.dropWaiters(node);
  }
}

export class OwnDiffsOnly extends Acquires {
  protected override diffsToSend(node: ProcessView, intervals: readonly Interval[]): Diff[] {
    return super.diffsToSend(node, intervals).filter(({ creator }) => creator === node.index);
  }
}

/** The protocol that §5.2 sets out to change: a third node's diffs are fetched from that node. */
export class FetchFromWriter extends Acquires {
  protected override diffsToSend(node: ProcessView, intervals: readonly Interval[]): Diff[] {
    return super.diffsToSend(node, intervals).filter(({ creator }) => creator === node.index);
  }

  protected override mayUpdate(node: ProcessView, page: string): boolean {
    const isHere = ({ creator, time }: Interval): boolean =>
      node.state.diffs.some((diff) => diff.creator === creator && diff.interval === time[creator]);
    return super.mayUpdate(node, page) && unapplied(node, page).every(isHere);
  }
}
