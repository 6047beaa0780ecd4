import { overriding } from '../../../checker/kit/index.js';
import { Logging } from './logging.js';
import { Replay } from './recovery.js';

export const NoLockFlush = overriding(Logging, { flushForLock() {} });

export const NoNoticeRecord = overriding(Logging, (base) => ({
  record: (node, receipt) => base.record(node, 'notices' in receipt ? { notices: [] } : receipt),
}));

export const NoDiffRecord = overriding(Logging, (base) => ({
  record: (node, receipt) => base.record(node, 'diffs' in receipt ? { ...receipt, diffs: [] } : receipt),
}));

export const ServeWhileRecovering = overriding(Replay, (base) => ({
  holdsBack: (node, message) => message.type !== 'DIFF_REQUEST' && base.holdsBack(node, message),
}));
