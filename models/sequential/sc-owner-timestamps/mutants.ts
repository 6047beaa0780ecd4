import { copy } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import type { Data, Mode, Page } from '../base/types.js';
import { OwnerTimestamps } from './rules.js';
import type { Checkpoint, Tracker, TrackerView } from './types.js';

export const TakesUndoneData = overriding(OwnerTimestamps, { wasUndone: () => false });
export const RestoreRights = overriding(OwnerTimestamps, { savePages: (pages) => copy(pages) });
export const NoStampIncrement = overriding(OwnerTimestamps, { nextStamp: (received) => received });
export const NoWaiterPolicy = overriding(OwnerTimestamps, { interruptMiss() {} });

export class NoReadEdge extends OwnerTimestamps {
  protected override recordDependency(node: Tracker, data: Data): void {
    if (data.mode === 'write') super.recordDependency(node, data);
  }
}

/** §4.4 has a writer's supplier go to read-only, "ignoring invalidations". Here no invalidation follows. */
export class SupplierKeepsCopy extends OwnerTimestamps {
  protected override giveUp(page: Page, mode: Mode): void {
    super.giveUp(page, mode);
    page.right = 'read';
  }
}

export class UnknownCopysetIsEmpty extends OwnerTimestamps {
  protected override readers(node: Tracker, copyset: Page['copyset']): readonly string[] {
    return super.readers(node, copyset ?? []);
  }
}

/** The saved program is inside a miss, and goes on waiting for its reply when it is restored. */
export class CheckpointInsideMiss extends OwnerTimestamps {
  protected override mayCheckpoint({ state }: TrackerView): boolean {
    return state.own.changed || state.fault !== null;
  }

  protected override snapshot(node: Tracker): Checkpoint {
    return { ...super.snapshot(node), fault: copy(node.state.fault) };
  }

  protected override rollBack(node: Tracker, to: number): void {
    super.rollBack(node, to);
    node.state.fault = copy(node.disk.checkpoints[to].fault ?? null);
  }
}
