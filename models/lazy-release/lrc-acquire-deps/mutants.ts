import { overriding } from '../../../checker/kit/index.js';
import { unapplied } from '../base/intervals.js';
import type { Interval } from '../base/types.js';
import { Acquires } from './acquires.js';
import { Rollback } from './rollback.js';

export const NoForwardEdge = overriding(Rollback, { hasOrphan: () => false });
export const NoBackwardEdge = overriding(Rollback, { hasLostRelease: () => false });
export const NoWaiterRollback = overriding(Rollback, { waitsInVain: () => false });
export const NoStampIncrement = overriding(Acquires, { stampAfter: (stamp) => stamp });

export const ManagerKeepsRecord = overriding(Rollback, (base) => ({ onNotice: (node) => base.dropWaiters(node) }));

export const OwnDiffsOnly = overriding(Acquires, (base) => ({
  diffsToSend: (node, intervals) => base.diffsToSend(node, intervals).filter(({ creator }) => creator === node.index),
}));

/** The protocol that §5.2 sets out to change: a third node's diffs are fetched from that node. */
export const FetchFromWriter = overriding(Acquires, (base) => ({
  diffsToSend: (node, intervals) => base.diffsToSend(node, intervals).filter(({ creator }) => creator === node.index),
  mayUpdate(node, page) {
    const isHere = ({ creator, time }: Interval): boolean =>
      node.state.diffs.some((diff) => diff.creator === creator && diff.interval === time[creator]);
    return base.mayUpdate(node, page) && unapplied(node, page).every(isHere);
  },
}));
