// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { QueueLock } from './rules.js';

export const NoAckWait = overriding(QueueLock, { needsAck: () => false });
export const AckRequiredForEver = overriding(QueueLock, { needsAck: () => true });
export const NoBypass = overriding(QueueLock, { mustBypass: () => false });
export const NoVectorSave = overriding(QueueLock, { saveVector() {} });

export const GrabWithoutBypass = overriding(QueueLock, (base) => ({
  bypass: (node) => base.grant(node, node.state.tenure!.turn, true),
}));
