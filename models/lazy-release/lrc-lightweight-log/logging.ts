// What Fig. 4.1 adds to the protocol while nothing fails (§4.3).

import type { Identity } from '../../../checker/index.js';
import { byKey } from '../../shared/registers.js';
import { increment, type Vector } from '../../shared/vector.js';
import { Recoverable } from '../base/recovery.js';
import type { Arrive, Depart, Diff, Grant, Interval, LockRequest } from '../base/types.js';
import { now, type Lightweight, type Log, type Params, type Process, type ProcessView } from './types.js';

export abstract class Logging extends Recoverable<Lightweight, Params> {
  initialLog({ others }: Pick<Identity, 'others'>): Log {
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
  protected tick(node: Process): void {
    node.state.clock = increment(node.state.clock, node.index);
  }

  /** CreateInterval no longer increments. */
  protected override advanceClock(node: Process): void {
    node.state.log.recorded = now(node);
  }

  /** VC'. A replaying node has the records of intervals that it has not reached yet; they do not count. */
  protected override recordedTime(node: ProcessView): Vector {
    return node.state.clock.with(node.index, Math.min(node.state.log.recorded, now(node)));
  }

  /** The test goes by logical times, which a recovery restores. */
  protected override needsInterval({ state: { log } }: ProcessView, lock: string): boolean {
    return log.recorded < log.releasedAt[lock];
  }

  protected override acquire(node: Process, lock: string): void {
    this.tick(node);
    super.acquire(node, lock);
  }

  protected override release(node: Process, lock: string): void {
    this.tick(node);
    node.state.log.releasedAt[lock] = now(node);
    super.release(node, lock);
  }

  protected override barrier(node: Process): void {
    this.tick(node);
    super.barrier(node);
  }

  /** §4.3.1. */
  protected override grantFor(node: Process, request: LockRequest): Grant {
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
  protected override awaitDeparture(node: Process): void {
    const { log, crossed, announced } = node.state;
    if (!this.managesBarrier(node)) log.sentToManager.set(crossed, { known: announced, newest: log.recorded });
    super.awaitDeparture(node);
  }

  protected override gather(node: Process, intervals: readonly Interval[]): void {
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

  /** §4.3.3: a node that asks for a page again gets it as it was at the consistent checkpoint. */
  protected override onPageRequest(node: Process, page: string, from: string): void {
    const saved = this.asksAgain(node, page, from) && node.disk.stable.part?.pages[page].data;
    if (!saved) return super.onPageRequest(node, page, from);
    node.reach('checkpointed-page-served');
    this.send(node, from, { type: 'PAGE', page, data: saved });
  }

  protected asksAgain(node: ProcessView, page: string, from: string): boolean {
    return node.state.pages[page].copyset.has(from);
  }
}
