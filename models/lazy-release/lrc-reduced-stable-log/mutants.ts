import { overriding } from '../../../checker/kit/index.js';
import type { LockRequest } from '../base/types.js';
import { Logging } from './logging.js';
import { Replay } from './recovery.js';
import type { Process } from './types.js';

export const NoFlushOnGrant = overriding(Logging, { flushIfWritten() {} });
export const NoNoticeLog = overriding(Logging, {
  entryFor: (syn, time, notices) => ({ syn, time, notices: notices.map((interval) => ({ ...interval, pages: [] })) }),
});
export const UnboundedReplayFetch = overriding(Replay, { isBefore: () => true });
export const CollectionDropsDiffs = overriding(Logging, { diffsToSave: () => [] });

export class GrantBeforeFlush extends Logging {
  override flushIfWritten(): void {}

  protected override grant(node: Process, request: LockRequest): void {
    super.grant(node, request);
    if (node.state.log.wsl) this.flush(node);
  }
}

/** The crash takes the stable log with it. */
export class LogErased extends Replay {
  override restart(node: Process): void {
    node.store('stable', this.rules.initialStable());
    super.restart(node);
  }
}
