// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { Coherence } from './coherence.js';
import { Sessions } from './sessions.js';

export const NoDependency = overriding(Coherence, { link() {} });
export const ReceiverOnly = overriding(Coherence, { sent() {} });
export const NoTableRebuild = overriding(Sessions, { rebuildTable() {} });
export const KeepCopies = overriding(Sessions, { dropCopiesFrom() {} });

export const NoDrain = overriding(Sessions, (base) => ({
  isDrained: (node) => node.state.repairs.size === 0 || base.isDrained(node),
}));
