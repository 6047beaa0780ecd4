// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { coordinator } from './kernel.js';
import { Recovery } from './recovery.js';
import { Sessions } from './sessions.js';

export const NoCrcCheck = overriding(Sessions, { matches: () => true });
export const KeepVersion = overriding(Sessions, { forgetVersion() {} });
export const EarlyCommit = overriding(Sessions, { allSaved: (node) => node.id in node.state.ready });
export const NoTimeout = overriding(Recovery, { awaitsVersion: () => false });

/** Only the coordinator is hasty: at a participant, a late `checkp` would start one session after another. */
export const NoMarkerWait = overriding(Sessions, (base) => ({
  isQuiet: (node) => node.id === coordinator(node) || base.isQuiet(node),
  checkp(node, crc, from) {
    if (node.id !== coordinator(node)) base.checkp(node, crc, from);
  },
}));

export const DiscardFiles = overriding(Recovery, (base) => ({
  restoreFiles: (node) => base.restoreFiles(node, false),
}));
