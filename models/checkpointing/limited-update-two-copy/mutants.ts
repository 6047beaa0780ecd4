// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { RecoveryRules } from './recovery.js';
import { LimitedUpdate } from './rules.js';

export const NoMarker = overriding(LimitedUpdate, { isMarked: () => false });
export const FixedBackup = overriding(LimitedUpdate, { followUpdater() {} });
export const IgnoreVersion = overriding(RecoveryRules, { bringUpToDate() {} });
export const NoBackupRepair = overriding(RecoveryRules, { hasLostBackup: () => false });

export const NoAckWait = overriding(LimitedUpdate, (base) => ({
  release(node) {
    const section = node.state.section!;
    base.release(node);
    if (section.phase === 'updating') base.unlock(node, section);
  },
  unlock(node, section) {
    if (section.phase !== 'updating') base.unlock(node, section);
  },
}));
