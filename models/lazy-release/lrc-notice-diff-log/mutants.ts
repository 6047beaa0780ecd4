import { overriding } from '../../../checker/kit/index.js';
import type { Message } from '../base/types.js';
import { Logging } from './logging.js';
import { Replay } from './recovery.js';
import type { NoticesAndDiffs, Process, ProcessView, Receipt } from './types.js';

export const NoFlushOnAcquireRequest = overriding(Logging, { flushForLock() {} });

export class NoNoticeRecord extends Logging {
  protected override record(node: Process, receipt: Receipt): void {
    super.record(node, 'notices' in receipt ? { notices: [] } : receipt);
  }
}

export class NoDiffRecord extends Logging {
  protected override record(node: Process, receipt: Receipt): void {
    super.record(node, 'diffs' in receipt ? { ...receipt, diffs: [] } : receipt);
  }
}

export class ServeWhileRecovering extends Replay {
  protected override holdsBack(node: ProcessView, message: Message<NoticesAndDiffs>): boolean {
    return message.type !== 'DIFF_REQUEST' && super.holdsBack(node, message);
  }
}
