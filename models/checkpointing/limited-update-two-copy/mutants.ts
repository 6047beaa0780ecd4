// Each mutant drops one rule.

import { RecoveryRules } from './recovery.js';
import { LimitedUpdate } from './rules.js';
import type { Section, Site } from './types.js';

export class NoMarker extends LimitedUpdate {
  protected override isMarked(): boolean {
    return false;
  }
}

export class BackupNotSetByUpdate extends LimitedUpdate {
  protected override followUpdater(): void {}
}

export class ReleaseWithoutAcks extends LimitedUpdate {
  protected override updatesSent(node: Site): void {
    super.unlock(node, node.state.section!);
    super.updatesSent(node);
  }

  protected override unlock(node: Site, section: Section): void {
    if (section.phase !== 'updating') super.unlock(node, section);
  }
}

export class RecoveryIgnoresVersion extends RecoveryRules {
  protected override bringUpToDate(): void {}
}

export class NoBackupRepair extends RecoveryRules {
  protected override hasLostBackup(): boolean {
    return false;
  }
}
