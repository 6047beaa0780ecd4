// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { DaemonRules } from './daemon.js';
import { ProcessRules } from './process.js';

export const UnforcedDaemon = overriding(DaemonRules, { force() {} });
export const EarlyCommit = overriding(DaemonRules, { hasAllAnswers: () => true });
export const UnforcedProcess = overriding(ProcessRules, { force() {} });
export const NoReissue = overriding(ProcessRules, { reissue() {} });
export const KeepCache = overriding(ProcessRules, { cleanCache() {} });
