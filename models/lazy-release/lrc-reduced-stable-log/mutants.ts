import type { Vector } from '../../shared/vector.js';
import type { Interval, LockRequest } from '../base/types.js';
import { ReducedStableLog } from './rules.js';
import type { Entry, Process, StampedDiff } from './types.js';

export class NoFlushOnGrant extends ReducedStableLog {
  protected override flushIfWritten(): void {}
}

export class GrantBeforeFlush extends NoFlushOnGrant {
  protected override grant(node: Process, request: LockRequest): void {
    super.grant(node, request);
    if (node.state.log.wsl) this.flush(node);
  }
}

export class NoNoticeLog extends ReducedStableLog {
  protected override entryFor(syn: number, time: Vector, notices: readonly Interval[]): Entry {
    return { syn, time, notices: notices.map((interval) => ({ ...interval, pages: [] })) };
  }
}

export class UnboundedReplayFetch extends ReducedStableLog {
  protected override isBefore(): boolean {
    return true;
  }
}

export class CollectionDropsDiffs extends ReducedStableLog {
  protected override diffsToSave(): StampedDiff[] {
    return [];
  }
}

/** The crash takes the stable log with it. */
export class LogErased extends ReducedStableLog {
  override restart(node: Process): void {
    node.store('stable', this.initialStable());
    super.restart(node);
  }
}
