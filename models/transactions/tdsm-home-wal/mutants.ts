import type { Node } from '../../../checker/index.js';
import { LockCache } from '../base/camelot/lock-cache.js';
import { DiskManager } from './disk-manager.js';
import { HomeRules } from './home.js';
import { PagedServer } from './server.js';
import type { Home, UsingServer } from './types.js';

export class NoDrainOnPageOut extends DiskManager {
  protected override queuesForPageOut(): string[] {
    return [];
  }
}

export class KeepsUndrainedPage extends DiskManager {
  protected override dropsUndrainedPage = false;
}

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

/** §5.1.1. */
export class LocalLockSpace extends LockCache {
  protected override mayGrant(): boolean {
    return true;
  }
}
