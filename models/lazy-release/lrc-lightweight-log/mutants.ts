import { increment } from '../../../checker/kit/index.js';
import { Logging } from './logging.js';
import { Replay } from './recovery.js';
import type { Process, ProcessView } from './types.js';

/** The clock of the base protocol, which moves only when an interval is created. */
export class NoSyncTick extends Logging {
  override tick(): void {}

  protected override advanceClock(node: Process): void {
    node.state.clock = increment(node.state.clock, node.index);
    super.advanceClock(node);
  }

  protected override needsInterval({ state }: ProcessView, lock: string): boolean {
    return !state.locks[lock].covered;
  }
}

export class CurrentPageOnRefetch extends Logging {
  protected override asksAgain(): boolean {
    return false;
  }
}

export class NoDiffTag extends Replay {
  protected override lastDiffTag(): number {
    return 0;
  }
}

export class NoTwinCatchUp extends Replay {
  protected override advanceTwin(): void {}
}

export class NoSentRebuild extends Replay {
  protected override rebuildSentLog(): void {}
}

/** Leaves overlapping failures to the logs alone. */
export class NoFallBack extends Replay {
  protected override mustFallBack(): boolean {
    return false;
  }
}
