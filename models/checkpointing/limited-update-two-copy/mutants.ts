// Each mutant drops one rule.

import { RecoveryRules } from './recovery.js';
import { LimitedUpdate } from './rules.js';
import type { Section, Site } from './types.js';

export class NoMarker extends LimitedUpdate {
  protected override isMarked(): boolean {
    return false;
  }
}

export class FixedBackup extends LimitedUpdate {
  protected override followUpdater(): void {}
}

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

export class IgnoreVersion extends RecoveryRules {
  protected override bringUpToDate(): void {}
}

export class NoBackupRepair extends RecoveryRules {
  protected override hasLostBackup(): boolean {
    return false;
  }
}
