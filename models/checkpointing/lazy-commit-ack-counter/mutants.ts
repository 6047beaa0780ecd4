// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import type { Data } from '../base/lazy-commit/types.js';
import { AckCounter, type TransportNode } from './rules.js';

export const ReplyWithoutPac = overriding(AckCounter, { mayReply: () => true });
export const NoForcedCheckpoint = overriding(AckCounter, { forceCheckpoint() {} });
export const NoCounterCarry = overriding(AckCounter, { onPermanent: (node) => (node.state.transit.cac = 0) });
export const NoRsnFilter = overriding(AckCounter, { predatesRecovery: () => false });

export class AckBeforeLog extends AckCounter {
  protected override accept(node: TransportNode, data: Data, from: string): void {
    super.acknowledge(node, data, from);
    super.accept(node, data, from);
  }

  protected override acknowledge(): void {}
}
