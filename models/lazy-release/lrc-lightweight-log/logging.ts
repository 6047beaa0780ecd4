// What Fig. 4.1 adds to the protocol while nothing fails (§4.3), and the consistent checkpoint of §4.4.

import type { Identity } from '../../../checker/index.js';
import { byKey, increment, type Vector } from '../../../checker/kit/index.js';
import { openNotices } from '../base/intervals.js';
import { snapshot } from '../base/recovery.js';
import { due, Lrc } from '../base/rules.js';
import type { Arrive, Depart, Diff, Grant, Interval, LockRequest, Notice, State } from '../base/types.js';
import { now, type Lightweight, type Log, type Process, type ProcessView } from './types.js';

export class Logging extends Lrc<Lightweight> {
  override initialLog({ others }: Pick<Identity, 'others'>): Log {
    return {
      recorded: 0,
      releasedAt: byKey(this.layout.locks, () => 0),
      sent: byKey(others, () => []),
      received: byKey(others, () => []),
      sentToManager: new Map(),
      receivedByManager: new Map(),
      recovery: null,
    };
  }

  /** §4.3.1: logical time counts synchronisations, so that it names each acquire in a replay too. */
  tick(node: Process): void {
    node.state.clock = increment(node.state.clock, node.index);
  }

  override run(node: Process): void {
    if (['acquire', 'release', 'barrier'].includes(due(node).kind)) this.tick(node);
    super.run(node);
  }

  /** CreateInterval no longer increments. */
  override advanceClock(node: Process): void {
    node.state.log.recorded = now(node);
  }

  /** VC'. A replaying node has the records of intervals that it has not reached yet; they do not count. */
  protected override recordedTime(node: ProcessView): Vector {
    return node.state.clock.with(node.index, Math.min(node.state.log.recorded, now(node)));
  }

  /** The test goes by logical times, which a recovery restores. */
  override needsInterval({ state: { log } }: ProcessView, lock: string): boolean {
    return log.recorded < log.releasedAt[lock];
  }

  protected override release(node: Process, lock: string): void {
    node.state.log.releasedAt[lock] = now(node);
    super.release(node, lock);
  }

  /** §4.3.1. */
  override grantFor(node: Process, request: LockRequest): Grant {
    const tag = this.params.tagGrants ? { tag: now(node) } : {};
    node.state.log.sent[request.requester].push({ before: request.clock, after: this.recordedTime(node), ...tag });
    return { ...super.grantFor(node, request), ...tag };
  }

  protected override onGrant(node: Process, grant: Grant): void {
    const before = node.state.clock;
    super.onGrant(node, grant);
    const tag = grant.tag === undefined ? {} : { tag: grant.tag };
    node.state.log.received[grant.granter].push({ before, after: node.state.clock, ...tag });
  }

  /** §4.3.2. */
  override awaitDeparture(node: Process): void {
    const { log, crossed, announced } = node.state;
    if (!this.managesBarrier(node)) log.sentToManager.set(crossed, { known: announced, newest: log.recorded });
    super.awaitDeparture(node);
  }

  override gather(node: Process, intervals: readonly Interval[]): void {
    const { clock: before, crossed, log } = node.state;
    super.gather(node, intervals);
    log.receivedByManager.set(crossed, { before, after: node.state.clock });
  }

  protected override sendDeparture(node: Process, to: string, arrival: Arrive): void {
    node.state.log.sent[to].push({ before: arrival.clock, after: node.state.crossings[arrival.crossing] });
    super.sendDeparture(node, to, arrival);
  }

  protected override onDepart(node: Process, departure: Depart, from: string): void {
    const before = node.state.clock;
    super.onDepart(node, departure, from);
    node.state.log.received[from].push({ before, after: node.state.clock });
  }

  /** §4.3.4. */
  protected override keepOwnDiff(node: Process, diff: Diff): void {
    super.keepOwnDiff(node, { ...diff, tag: now(node) });
  }

  /** The paper has one open notice in mind. There are more if the only node that had fetched a diff has lost it. */
  override createDiff(node: Process, page: string, notice?: Notice, open = openNotices(node, page)): void {
    if (!this.params.mergeLostDiffs || open.length < 2) return super.createDiff(node, page, notice);
    super.createDiff(node, page, open[0]);
    for (const later of open.slice(1)) this.keepOwnDiff(node, { ...later, words: {} });
  }

  /** §4.3.3: a node that asks for a page again gets it as it was at the consistent checkpoint. */
  protected override onPageRequest(node: Process, page: string, from: string): void {
    const saved = this.asksAgain(node, page, from) && node.disk.stable.part?.pages[page].data;
    if (!saved) return super.onPageRequest(node, page, from);
    node.reach('checkpointed-page-served');
    this.send(node, from, { type: 'PAGE', page, data: saved });
  }

  asksAgain(node: ProcessView, page: string, from: string): boolean {
    return node.state.pages[page].copyset.has(from);
  }

  // §4.4: each garbage collection takes a consistent checkpoint. The checkpoint server's storage is split over the
  // nodes' disks, and the collection's manager sends its acknowledgements.

  override initialStable(): Lightweight['stable'] {
    return { part: null, complete: false, recalled: false };
  }

  protected override reportCollected(node: Process): void {
    const part = snapshot(node);
    this.free(part);
    node.atomically(() => {
      node.store('stable', { ...node.disk.stable, part });
      node.observe({ kind: 'checkpoint', id: part.application.next });
    });
    super.reportCollected(node);
  }

  protected override concludeCollection(node: Process): void {
    node.store('stable', { ...node.disk.stable, complete: true });
    super.concludeCollection(node);
  }

  protected override onResume(node: Process): void {
    node.store('checkpoint', node.disk.stable.part);
    super.onResume(node);
  }

  protected override free(state: State<Lightweight>): void {
    super.free(state);
    const { recorded, releasedAt, sent } = state.log;
    state.log = { ...this.initialLog({ others: Object.keys(sent) }), recorded, releasedAt };
  }
}
