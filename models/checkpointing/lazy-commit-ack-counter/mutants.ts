// Each mutant drops one rule.

import { overriding } from '../../../checker/kit/index.js';
import { AckCounter } from './rules.js';

export const ReplyWithoutPac = overriding(AckCounter, { mayReply: () => true });
export const NoForcedCheckpoint = overriding(AckCounter, { forceCheckpoint() {} });
export const NoCounterCarry = overriding(AckCounter, { onPermanent: (node) => (node.state.transit.cac = 0) });
export const NoRsnFilter = overriding(AckCounter, { predatesRecovery: () => false });

export const AckBeforeLog = overriding(AckCounter, (base) => ({
  accept(node, data, from) {
    base.acknowledge(node, data, from);
    base.accept(node, data, from);
  },
  acknowledge() {},
}));
