// Each mutant leaves out one thing that the protocol needs.

import { merge, overriding } from '../../../checker/kit/index.js';
import { Rules } from './rules.js';

export const NoPurgeOnRecovery = overriding(Rules, {
  learnOnRecovery: (node, checkpoint) => (node.state.clock = merge(node.state.clock, checkpoint.stamp)),
});

export const NoPurgeOnUpdate = overriding(Rules, (base) => ({
  onUpdate(node, update) {
    const before = { ...node.state.replicas };
    base.onUpdate(node, update);
    node.state.replicas = { ...before, ...node.state.replicas };
  },
}));

export const NoBumpOnReadRequest = overriding(Rules, (base) => ({
  ticksOn: (request) => request.type !== 'R_REQ' && base.ticksOn(request),
}));

export const NoBurst = overriding(Rules, (base) => ({
  checkpoint(node, { key }) {
    if (node.state.dirty.has(key)) node.atomically(() => base.save(node, key));
  },
}));

export const NoSaveOnRead = overriding(Rules, (base) => ({
  checkpoint(node, request) {
    if (request.type !== 'R_REQ') base.checkpoint(node, request);
  },
}));

/** §3.2 requires an atomic burst, but gives no way to get one. Here a crash can fall between two of its updates. */
export const TornBurst = overriding(Rules, (base) => ({
  checkpoint(node, { key }) {
    if (node.state.dirty.has(key)) base.saveAll(node);
  },
}));
