import type { Vector } from '../../../checker/kit/index.js';
import type { Interval, LockRequest } from '../base/types.js';
import { Logging } from './logging.js';
import { Replay } from './recovery.js';
import type { Entry, Process, StampedDiff } from './types.js';

export class NoFlushOnGrant extends Logging {
  protected override flushIfWritten(): void {}
}

export class GrantBeforeFlush extends Logging {
  protected override flushIfWritten(): void {}

  protected override grant(node: Process, request: LockRequest): void {
    super.grant(node, request);
    if (node.state.log.wsl) this.flush(node);
  }
}

export class NoNoticeLog extends Logging {
  protected override entryFor(syn: number, time: Vector, notices: readonly Interval[]): Entry {
    return { syn, time, notices: notices.map((interval) => ({ ...interval, pages: [] })) };
  }
}

export class UnboundedReplayFetch extends Replay {
  protected override isBefore(): boolean {
    return true;
  }
}

export class CollectionDropsDiffs extends Logging {
  protected override diffsToSave(): StampedDiff[] {
    return [];
  }
}

/** The crash takes the stable log with it. */
export class LogErased extends Replay {
  override restart(node: Process): void {
    node.store('stable', this.rules.initialStable());
    super.restart(node);
  }
}
