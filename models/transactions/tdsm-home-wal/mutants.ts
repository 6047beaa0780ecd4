import type { Node } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { DiskManager } from './disk-manager.js';
import { HomeRules } from './home.js';
import { PagedServer } from './server.js';
import type { Home, UsingServer } from './types.js';

export const NoDrainOnPageOut = overriding(DiskManager, { queuesForPageOut: () => [] });
export const KeepsUndrainedPage = overriding(DiskManager, { dropsUndrainedPage: false });
/** §5.1.1. */
export const LocalLockSpace = overriding(LockCache, { mayGrant: () => true });

export class NoForceBeforePageWrite extends DiskManager {
  /** The records stay in the tail of the log. */
  protected override forceForPage(): void {}
}

export class NoDrainOnCommit extends HomeRules {
  protected override commit(node: Node<Home>, tid: string): void {
    this.logOutcome(node, tid, 'commit');
    this.finish(node, tid, 'commit');
  }
}

export class UnlockAtSuspend extends PagedServer {
  protected override suspend(node: Node<UsingServer>, tid: string): void {
    super.suspend(node, tid);
    this.locks.release(node, tid);
  }
}
