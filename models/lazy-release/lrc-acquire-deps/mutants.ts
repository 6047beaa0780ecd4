import type { Diff, Interval } from '../base/types.js';
import { AcquireDeps } from './rules.js';
import type { Process, ProcessView } from './types.js';

export class NoForwardEdge extends AcquireDeps {
  protected override hasOrphan(): boolean {
    return false;
  }
}

export class NoBackwardEdge extends AcquireDeps {
  protected override hasLostRelease(): boolean {
    return false;
  }
}

export class NoWaiterRollback extends AcquireDeps {
  protected override waitsInVain(): boolean {
    return false;
  }
}

export class NoStampIncrement extends AcquireDeps {
  protected override stampAfter(stamp: number): number {
    return stamp;
  }
}

export class ManagerKeepsRecord extends AcquireDeps {
  protected override onNotice(node: Process): void {
    this.dropWaiters(node);
  }
}

export class OwnDiffsOnly extends AcquireDeps {
  protected override diffsToSend(node: ProcessView, intervals: readonly Interval[]): Diff[] {
    return super.diffsToSend(node, intervals).filter(({ creator }) => creator === node.index);
  }
}

/** The protocol that §5.2 sets out to change: a third node's diffs are fetched from that node. */
export class FetchFromWriter extends OwnDiffsOnly {
  protected override update(node: Process, page: string): void {
    const complete = this.unapplied(node, page).every(({ creator, time }) =>
      node.state.diffs.some((diff) => diff.creator === creator && diff.interval === time[creator]),
    );
    if (complete) super.update(node, page);
  }
}
