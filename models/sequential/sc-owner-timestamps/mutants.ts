import { copy } from '../../../checker/index.js';
import type { Data, Mode, Page, Pages } from '../base/types.js';
import { OwnerTimestamps } from './rules.js';
import type { Checkpoint, Tracker, TrackerView } from './types.js';

export class NoReadEdge extends OwnerTimestamps {
  protected override recordDependency(node: Tracker, data: Data): void {
    if (data.mode === 'write') super.recordDependency(node, data);
  }
}

export class TakesUndoneData extends OwnerTimestamps {
  protected override wasUndone(): boolean {
    return false;
  }
}

/** §4.4 has a writer's supplier go to read-only, "ignoring invalidations". Here no invalidation follows. */
export class SupplierKeepsCopy extends OwnerTimestamps {
  protected override giveUp(page: Page, mode: Mode): void {
    super.giveUp(page, mode);
    page.right = 'read';
  }
}

export class RestoreRights extends OwnerTimestamps {
  protected override savePages(pages: Pages): Pages {
    return copy(pages);
  }
}

export class NoStampIncrement extends OwnerTimestamps {
  protected override nextStamp(received: number): number {
    return received;
  }
}

export class UnknownCopysetIsEmpty extends OwnerTimestamps {
  protected override readers(node: Tracker, copyset: Page['copyset']): readonly string[] {
    return super.readers(node, copyset ?? []);
  }
}

export class NoWaiterPolicy extends OwnerTimestamps {
  protected override interruptMiss(): void {}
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
