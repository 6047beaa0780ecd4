import { overriding } from '../../../checker/kit/index.js';
import { unapplied } from '../base/intervals.js';
import { Lrc } from '../base/rules.js';
import type { Extension } from '../base/types.js';

export const NoInvalidate = overriding(Lrc<Extension>, { invalidate() {} });

export const OwnRecordsOnly = overriding(Lrc<Extension>, (base) => ({
  grantFor(node, request) {
    const grant = base.grantFor(node, request);
    return { ...grant, intervals: grant.intervals.filter(({ creator }) => creator === node.index) };
  },
}));

/** A node keeps its interval records in order of their creators. */
export const UnorderedDiffs = overriding(Lrc<Extension>, (base) => ({
  applyDiffs: (node, page) => base.applyDiffs(node, page, unapplied(node, page)),
}));

export const NoProtectAfterDiff = overriding(Lrc<Extension>, (base) => ({
  onDiffRequest(node, page, wanted, from) {
    const { status } = node.state.pages[page];
    base.onDiffRequest(node, page, wanted, from);
    node.state.pages[page].status = status;
  },
}));
