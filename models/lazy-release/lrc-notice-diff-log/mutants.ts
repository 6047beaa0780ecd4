import type { Message } from '../base/types.js';
import { NoticeDiffLog } from './rules.js';
import type { NoticesAndDiffs, Process, ProcessView, Receipt } from './types.js';

export class NoNoticeRecord extends NoticeDiffLog {
  protected override record(node: Process, receipt: Receipt): void {
    super.record(node, 'notices' in receipt ? { notices: [] } : receipt);
  }
}

export class NoDiffRecord extends NoticeDiffLog {
  protected override record(node: Process, receipt: Receipt): void {
    super.record(node, 'diffs' in receipt ? { ...receipt, diffs: [] } : receipt);
  }
}

export class NoFlushOnAcquireRequest extends NoticeDiffLog {
  protected override flushForLock(): void {}
}

export class ServeWhileRecovering extends NoticeDiffLog {
  protected override holdsBack(node: ProcessView, message: Message<NoticesAndDiffs>): boolean {
    return message.type !== 'DIFF_REQUEST' && super.holdsBack(node, message);
  }
}
