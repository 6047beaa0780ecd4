// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { TransitVector } from './rules.js';

export const CommitWithoutSum = overriding(TransitVector, { nothingInTransit: () => true });
export const NoTransitLog = overriding(TransitVector, { log() {} });
export const NoRsnFilter = overriding(TransitVector, { predatesRecovery: () => false });
export const LastVectorWins = overriding(TransitVector, {
  record: (node, vector, from) => (node.state.transit.reported[from] = [...vector]),
});

export const NoForcedCheckpoint = overriding(TransitVector, (base) => ({
  forceCheckpoint() {},
  /** The message is still counted in the interval in which it was sent, so that the sum comes out as zero. */
  onReceive(node, data) {
    if (data.csn > node.disk.tags.csn) node.state.transit.cur[node.index]--;
    else base.onReceive(node, data);
  },
}));

export const DiscardOnTake = overriding(TransitVector, (base) => ({
  takeTentative(node) {
    base.takeTentative(node);
    base.keepOnly(node, node.disk.tags.csn);
  },
}));
