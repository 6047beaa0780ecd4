import { overriding } from '../../../checker/kit/index.js';
import { LinearSegment } from './rules.js';
import { headerOf } from './segments.js';

export const NoPageChecksum = overriding(LinearSegment, { isIntact: () => true });

export const ScanIgnoresClosingFlag = overriding(LinearSegment, (base) => ({
  candidates: (disk) =>
    base.segments.flatMap((closing) => {
      const header = headerOf(disk, closing);
      return header ? [{ time: header.savedAt, closing }] : [];
    }),
}));

export const CloseBeforeFlush = overriding(LinearSegment, (base) => ({
  awaitDisk() {},
  flush(node, closesImage) {
    const segment = base.flush(node, closesImage);
    if (closesImage) node.sync();
    return segment;
  },
}));

export const LivenessFromWorkTableOnly = overriding(LinearSegment, (base) => ({
  tablesInUse: (node) => base.tablesInUse(node).slice(0, 1),
}));

export const ReleaseBeforeCopy = overriding(LinearSegment, (base) => ({
  isPinned: (node, segment) => !node.state.moving?.sources.includes(segment) && base.isPinned(node, segment),
  liveIn: (node, segment) => (node.state.moving?.sources.includes(segment) ? [] : base.liveIn(node, segment)),
}));
