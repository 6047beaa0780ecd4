import type { Grant, Interval, LockRequest, LrcNode, NoExtension, Notice } from '../base/types.js';
import { TreadMarks } from './rules.js';

type Node = LrcNode<NoExtension>;

export class NoInvalidate extends TreadMarks {
  protected override invalidate(): void {}
}

export class OwnRecordsOnly extends TreadMarks {
  protected override grantFor(node: Node, request: LockRequest): Grant {
    const grant = super.grantFor(node, request);
    return { ...grant, intervals: grant.intervals.filter(({ creator }) => creator === node.index) };
  }
}

export class UnorderedDiffs extends TreadMarks {
  protected override applicationOrder(intervals: readonly Interval[]): Interval[] {
    return intervals.toSorted((a, b) => a.creator - b.creator);
  }
}

export class NoProtectAfterDiff extends TreadMarks {
  protected override onDiffRequest(node: Node, page: string, wanted: readonly Notice[], from: string): void {
    const { status } = node.state.pages[page];
    super.onDiffRequest(node, page, wanted, from);
    node.state.pages[page].status = status;
  }
}
