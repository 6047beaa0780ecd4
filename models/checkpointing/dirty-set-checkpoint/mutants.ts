// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { Coherence } from './coherence.js';
import { Sessions } from './sessions.js';
import type { Site } from './types.js';

export const NoDependency = overriding(Coherence, { link() {} });
export const ReceiverOnly = overriding(Coherence, { sent() {} });
export const NoTableRebuild = overriding(Sessions, { rebuildTable() {} });
export const KeepCopies = overriding(Sessions, { dropCopiesFrom() {} });

export class NoDrain extends Sessions {
  protected override isDrained(node: Site): boolean {
    return node.state.repairs.size === 0 || super.isDrained(node);
  }
}
