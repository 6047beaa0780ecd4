import { overriding } from '../../../checker/kit/index.js';
import { Hlrc } from '../base/hlrc/rules.js';

export const NoVersionWait = overriding(Hlrc, { satisfies: () => true });
export const NoInvalidate = overriding(Hlrc, { invalidate() {} });
export const WholePageFlush = overriding(Hlrc, { diffOf: (page) => ({ ...page.data }) });

export const OwnNoticesOnly = overriding(Hlrc, (base) => ({
  noticesFor: (node, known, upTo) => base.noticesFor(node, known, upTo).filter(({ writer }) => writer === node.index),
}));
