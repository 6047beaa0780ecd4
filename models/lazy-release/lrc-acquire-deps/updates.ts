// §5.2: the update protocol, in which a release message carries every write notice together with its diff.

import type { Identity } from '../../../checker/index.js';
import { between, findDiff, inCausalOrder, logicalTime, noticeOf, withDiff } from '../base/intervals.js';
import { Lrc } from '../base/rules.js';
import type { Diff, Interval, LockRequest } from '../base/types.js';
import type { AcquireDependencies, Params, Process, ProcessView, Release, Snapshot } from './types.js';

export abstract class Updates extends Lrc<AcquireDependencies, Params> {
  /** Blocks have no owner, and every node has a copy of each. */
  override initialState(node: Identity): Snapshot {
    const state = super.initialState(node);
    for (const [page, entry] of Object.entries(state.pages))
      Object.assign(entry, { status: 'read-only', data: this.zeros(page) });
    return state;
  }

  /** An acquire ends an interval, as a release does. */
  protected override acquire(node: Process, lock: string): void {
    this.createInterval(node);
    super.acquire(node, lock);
  }

  protected override barrier(): void {
    throw new Error('This protocol has locks only. Take "barrier" and "audit" out of the program.');
  }

  protected releaseFor(node: Process, request: LockRequest): Release {
    const intervals = between(node.state.intervals, request.clock, node.state.clock);
    const lacked = node.state.clock.reduce((sum, count, index) => sum + Math.max(0, count - request.clock[index]), 0);
    node.assert(
      'notices-complete',
      intervals.length === lacked,
      `${node.id} hands ${request.lock} to ${request.requester}, but no longer has every write notice that ${request.requester} lacks.`,
    );
    if (intervals.some(({ creator }) => creator !== node.index)) node.reach('diff-passed-on');
    return { type: 'RELEASE', request, intervals, diffs: this.diffsToSend(node, intervals) };
  }

  protected diffsToSend({ state }: ProcessView, intervals: readonly Interval[]): Diff[] {
    return intervals.flatMap((it) => it.pages.flatMap((page) => findDiff(state.diffs, noticeOf(it, page)) ?? []));
  }

  protected applyRelease(node: Process, { intervals, diffs }: Release): void {
    for (const diff of diffs) node.state.diffs = withDiff(node.state.diffs, diff);
    this.incorporate(node, intervals);
    for (const page of this.layout.pages) this.update(node, page);
  }

  protected update(node: Process, page: string): void {
    const entry = node.state.pages[page];
    for (const interval of inCausalOrder(this.unapplied(node, page))) {
      entry.data = { ...entry.data, ...findDiff(node.state.diffs, noticeOf(interval, page))?.words };
      entry.applied = entry.applied.with(interval.creator, logicalTime(interval));
      entry.status = 'read-only';
    }
  }

  protected override fault(node: Process, page: string): void {
    node.assert('only-acquires-communicate', false, `${node.id} misses on block ${page}, and has to ask its writer.`);
    super.fault(node, page);
  }
}
