// Intervals that depend on the program alone, as §4 needs: each synchronisation ends one, with a notice for every page
// written in it. Only the moment at which a diff is cut can depend on a request.

import type { Write } from '../../shared/lock-programs.js';
import type { Vector } from '../../shared/vector.js';
import { Recoverable } from '../base/recovery.js';
import type { NoticesAndDiffs, Params, Process } from './types.js';

export abstract class FixedIntervals extends Recoverable<NoticesAndDiffs, Params> {
  protected override write(node: Process, page: string, operation: Write): void {
    super.write(node, page, operation);
    node.state.dirty.add(page);
  }

  protected override endInterval(node: Process): void {
    this.createInterval(node);
  }

  protected override acquire(node: Process, lock: string): void {
    this.createInterval(node);
    super.acquire(node, lock);
  }

  protected override needsInterval(): boolean {
    return false;
  }

  /** A page whose twin a request has taken has given all its writes to an earlier diff. */
  protected override createInterval(node: Process, seen?: Vector): void {
    super.createInterval(node, seen);
    for (const page of this.layout.pages) if (!node.state.pages[page].twin) this.closeNotices(node, page);
  }

  /**
   * One twin can stand for several notices. The diff goes with the oldest, which anyone who knows a later one has. A
   * request names the oldest that its sender lacks, so that the sender gets the diff just cut, as in Fig. 3.
   */
  protected override createDiff(node: Process, page: string, notice = this.openNotices(node, page).at(0)): void {
    super.createDiff(node, page, notice);
    this.closeNotices(node, page);
  }

  private closeNotices(node: Process, page: string): void {
    for (const notice of this.openNotices(node, page)) this.keepOwnDiff(node, { ...notice, words: {} });
  }
}
