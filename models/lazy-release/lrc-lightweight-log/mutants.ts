import { increment, overriding } from '../../../checker/kit/index.js';
import { Logging } from './logging.js';
import { Replay } from './recovery.js';

export const CurrentPageOnRefetch = overriding(Logging, { asksAgain: () => false });
export const NoDiffTag = overriding(Replay, { lastDiffTag: () => 0 });
export const NoTwinCatchUp = overriding(Replay, { advanceTwin() {} });
export const NoSentRebuild = overriding(Replay, { rebuildSentLog() {} });
/** Leaves overlapping failures to the logs alone. */
export const NoFallBack = overriding(Replay, { mustFallBack: () => false });

/** The clock of the base protocol, which moves only when an interval is created. */
export const NoSyncTick = overriding(Logging, (base) => ({
  tick() {},
  advanceClock(node) {
    node.state.clock = increment(node.state.clock, node.index);
    base.advanceClock(node);
  },
  needsInterval: ({ state }, lock) => !state.locks[lock].covered,
}));
