// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { RecoveryRules } from './recovery.js';
import { LimitedUpdate } from './rules.js';
import type { Section, Site } from './types.js';

export const NoMarker = overriding(LimitedUpdate, { isMarked: () => false });
export const FixedBackup = overriding(LimitedUpdate, { followUpdater() {} });
export const IgnoreVersion = overriding(RecoveryRules, { bringUpToDate() {} });
export const NoBackupRepair = overriding(RecoveryRules, { hasLostBackup: () => false });

export class NoAckWait extends LimitedUpdate {
  override release(node: Site): void {
    const section = node.state.section!;
    super.release(node);
    if (section.phase === 'updating') super.unlock(node, section);
  }

  protected override unlock(node: Site, section: Section): void {
    if (section.phase !== 'updating') super.unlock(node, section);
  }
}
