// Each mutant drops one rule of the dynamic algorithm.

import { overriding } from '../../../checker/kit/index.js';
import { transmit } from './circuits.js';
import { DiskServer } from './disk-server.js';
import { Dynamic } from './dynamic.js';

export const NoSendBlocking = overriding(Dynamic, { send: (node, to, message) => transmit(node, to, message) });
export const NoSignatureCheck = overriding(Dynamic, { matches: () => true });

export const NoChannelSave = overriding(Dynamic, (base) => ({
  flush(node, round, from) {
    round.holding.delete(from);
    base.flush(node, round, from);
  },
}));

export const NoHoldingBuffer = overriding(Dynamic, (base) => ({
  hold(node, round, payload, from) {
    if (node.state.buddies.has(from)) base.hold(node, round, payload, from);
    else round.nextBuddies.add(from);
  },
}));

const OlderEntryServer = overriding(DiskServer, { hasCommitted: () => false });
export const AlwaysOlder = overriding(Dynamic, (base) => ({ disk: new OlderEntryServer(base.params) }));
