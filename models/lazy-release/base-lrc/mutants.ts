import { overriding } from '../../../checker/kit/index.js';
import { unapplied } from '../base/intervals.js';
import { Lrc } from '../base/rules.js';
import type { Extension, Grant, LockRequest, LrcNode, Notice } from '../base/types.js';

export const NoInvalidate = overriding(Lrc<Extension>, { invalidate() {} });

export class OwnRecordsOnly extends Lrc<Extension> {
  protected override grantFor(node: LrcNode, request: LockRequest): Grant {
    const grant = super.grantFor(node, request);
    return { ...grant, intervals: grant.intervals.filter(({ creator }) => creator === node.index) };
  }
}

/** A node keeps its interval records in order of their creators. */
export class UnorderedDiffs extends Lrc<Extension> {
  override applyDiffs(node: LrcNode, page: string): void {
    super.applyDiffs(node, page, unapplied(node, page));
  }
}

export class NoProtectAfterDiff extends Lrc<Extension> {
  protected override onDiffRequest(node: LrcNode, page: string, wanted: readonly Notice[], from: string): void {
    const { status } = node.state.pages[page];
    super.onDiffRequest(node, page, wanted, from);
    node.state.pages[page].status = status;
  }
}
