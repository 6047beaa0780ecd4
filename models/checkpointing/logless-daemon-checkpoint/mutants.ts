// Each mutant drops one rule.

import { DaemonRules } from './daemon.js';
import { ProcessRules } from './process.js';

export class UnforcedDaemon extends DaemonRules {
  protected override force(): void {}
}

export class EarlyCommit extends DaemonRules {
  protected override hasAllAnswers(): boolean {
    return true;
  }
}

export class UnforcedProcess extends ProcessRules {
  protected override force(): void {}
}

export class NoReissue extends ProcessRules {
  protected override reissue(): void {}
}

export class KeepCache extends ProcessRules {
  protected override cleanCache(): void {}
}
