import { overriding } from '../../../checker/kit/index.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { DiskManager } from './disk-manager.js';
import { HomeRules } from './home.js';
import { PagedServer } from './server.js';

export const NoDrainOnPageOut = overriding(DiskManager, { queuesForPageOut: () => [] });
export const KeepsUndrainedPage = overriding(DiskManager, { dropsUndrainedPage: false });
/** §5.1.1. */
export const LocalLockSpace = overriding(LockCache, { mayGrant: () => true });

export const NoForceBeforePageWrite = overriding(DiskManager, {
  /** The records stay in the tail of the log. */
  forceForPage() {},
});

export const NoDrainOnCommit = overriding(HomeRules, (base) => ({
  commit(node, tid) {
    base.logOutcome(node, tid, 'commit');
    base.finish(node, tid, 'commit');
  },
}));

export const UnlockAtSuspend = overriding(PagedServer, (base) => ({
  suspend(node, tid) {
    base.suspend(node, tid);
    base.locks.release(node, tid);
  },
}));
