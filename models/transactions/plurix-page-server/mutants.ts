import { overriding } from '../../../checker/kit/index.js';
import { PageServer } from './server.js';

export const KeepOutdatedPrefetch = overriding(PageServer, (base) => ({
  invalidate(node, pages) {
    const uncollected = pages.filter((page) => !node.state.changed[page]);
    base.invalidate(node, uncollected);
  },
}));

export const SnoopWithoutTimeCheck = overriding(PageServer, (base) => ({
  validate: (node, packet) => (packet.type === 'PAGE_DATA' && packet.t < node.state.now) || base.validate(node, packet),
}));

export const SealWithMissingPages = overriding(PageServer, (base) => ({
  giveUp(node) {
    if (node.state.wants === 'page') base.seal(node);
    else base.giveUp(node);
  },
}));

export const KeepCollectedOnFallback = overriding(PageServer, (base) => ({
  fallBack(node) {
    const collected = Object.entries(node.state.changed).filter(([, version]) => version !== null);
    base.fallBack(node);
    node.state.changed = Object.fromEntries(collected);
  },
}));
