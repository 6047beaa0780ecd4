// Recovery (§3.2): synchronisations come from the stable log, and data from the other nodes' diffs.

import { zeroVector } from '../../shared/vector.js';
import { inCausalOrder } from '../base/intervals.js';
import type { Message } from '../base/types.js';
import { Logging } from './logging.js';
import {
  lastLogged,
  type Entry,
  type Fetch,
  type Fetched,
  type Process,
  type ProcessView,
  type Reduced,
  type StampedDiff,
} from './types.js';

export class ReducedStableLog extends Logging {
  /** The paper's restart tells the others nothing. The exchange only makes them repeat their unanswered requests. */
  protected query(): null {
    return null;
  }

  protected report(): null {
    return null;
  }

  protected onReport(): void {}

  /** A synchronisation without an entry, before one that has an entry, left T as it was. */
  private nextEntry(node: ProcessView): Entry | undefined {
    const { log, clock } = node.state;
    if (log.syn >= lastLogged(node)) return undefined;
    const syn = log.syn + 1;
    return node.disk.stable.entries.find((entry) => entry.syn === syn) ?? { syn, time: clock, notices: [] };
  }

  protected override run(node: Process): void {
    if (this.isReplaying(node) && this.params.replayEnd === 'last-entry' && !this.nextEntry(node)) this.goLive(node);
    else super.run(node);
  }

  protected replayAcquire(node: Process, lock: string): void {
    const entry = this.nextEntry(node);
    // A step of its own, so that waiting requests can be served before the acquire.
    if (!entry) return this.goLive(node);
    this.incorporate(node, entry.notices);
    node.state.clock = entry.time;
    node.reach('acquire-replayed');
    this.enter(node, lock);
  }

  protected replayBarrier(node: Process): void {
    this.logArrival(node);
    const entry = this.nextEntry(node);
    if (!entry) {
      this.goLive(node);
      return this.awaitDeparture(node);
    }
    this.crossAgain(node, entry.notices);
    node.state.clock = entry.time;
    if (!this.managesBarrier(node)) node.state.log.syn++;
    // A node that had got through the collection would have restarted from the checkpoint that ends it.
    if (node.state.collection === 'under-way') this.goLive(node);
  }

  /** A miss in replay is broadcast with the present vector time. */
  protected override fault(node: Process, page: string): void {
    if (!this.isReplaying(node)) return super.fault(node, page);
    const { data, applied } = node.state.pages[page];
    const fetch: Fetch = { type: 'FETCH', page, time: node.state.clock, applied: data && applied };
    node.state.waiting = { for: 'diffs', page };
    node.state.log.fetched = data ? [] : this.diffsFor(node, fetch);
    for (const id of node.others) this.ask(node, id, fetch);
  }

  protected isBefore(diff: Pick<StampedDiff, 'creator' | 'interval'>, { time }: Fetch): boolean {
    return diff.interval <= time[diff.creator];
  }

  /** The diffs that the node made before the requested time, and that the requester's copy lacks. */
  private diffsFor(node: Process, fetch: Fetch): StampedDiff[] {
    const { page, applied } = fetch;
    if (this.openNotices(node, page).some((notice) => this.isBefore(notice, fetch))) this.createDiff(node, page);
    const collected = applied ? [] : node.disk.stable.collected.filter((diff) => diff.page === page);
    if (collected.length > 0) node.reach('collected-diff-fetched');
    return [...collected, ...this.ownDiffs(node, page)].filter(
      (diff) => this.isBefore(diff, fetch) && diff.interval > (applied?.[node.index] ?? 0),
    );
  }

  private onFetched(node: Process, { page, diffs }: Fetched, from: string): void {
    const { state } = node;
    if (state.unanswered[from]?.type !== 'FETCH') return;
    delete state.unanswered[from];
    const fetched = [...state.log.fetched, ...diffs].sort((a, b) => a.creator - b.creator || a.interval - b.interval);
    state.log.fetched = fetched;
    if (Object.keys(state.unanswered).length > 0) return;
    const entry = state.pages[page];
    if (!entry.data) Object.assign(entry, { data: this.zeros(page), applied: zeroVector(node.all.length) });
    for (const { creator, interval, words } of inCausalOrder(fetched)) {
      entry.data = { ...entry.data, ...words };
      entry.applied = entry.applied.with(creator, interval);
      node.reach('diff-replayed');
    }
    entry.status = 'read-only';
    state.log.fetched = [];
    state.waiting = null;
    this.afterFault(node);
  }

  override messageTypes(): string[] {
    return [...super.messageTypes(), 'FETCH', 'FETCHED'];
  }

  protected override isAsked(message: Message<Reduced>): boolean {
    return message.type === 'FETCH' || super.isAsked(message);
  }

  /** A node that is replaying itself answers a miss once it has made the diffs again. */
  protected override holdsBack(node: ProcessView, message: Message<Reduced>): boolean {
    if (message.type !== 'FETCH') return super.holdsBack(node, message);
    const { mode, clock } = node.state;
    return mode !== 'live' && clock[node.index] < message.time[node.index];
  }

  protected override deliver(node: Process, message: Message<Reduced>, from: string): void {
    if (message.type === 'FETCHED') return this.onFetched(node, message, from);
    if (message.type !== 'FETCH') return super.deliver(node, message, from);
    if (this.isReplaying(node)) node.reach('both-replaying');
    this.send(node, from, { type: 'FETCHED', page: message.page, diffs: this.diffsFor(node, message) });
  }
}
