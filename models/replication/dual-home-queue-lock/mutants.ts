// Each mutant drops one rule.

import type { Node } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { QueueLock } from './rules.js';
import type { Member } from './types.js';

export const NoAckWait = overriding(QueueLock, { needsAck: () => false });
export const AckRequiredForEver = overriding(QueueLock, { needsAck: () => true });
export const NoBypass = overriding(QueueLock, { mustBypass: () => false });
export const NoVectorSave = overriding(QueueLock, { saveVector() {} });

export class GrabWithoutBypass extends QueueLock {
  protected override bypass(node: Node<Member>): void {
    this.grant(node, node.state.tenure!.turn, true);
  }
}
