// Recovery (§3.2): synchronisations come from the stable log, and data from the other nodes' diffs. The paper's restart
// tells the others nothing. The exchange here only makes them repeat their unanswered requests.

import { zeroVector } from '../../../checker/kit/index.js';
import { zeros } from '../base/initial-state.js';
import { applyDiff, inCausalOrder, openNotices } from '../base/intervals.js';
import { isReplaying, Recovery, type Reported, type Restarted } from '../base/recovery.js';
import type { Handlers, LrcMessage, Message, Notice } from '../base/types.js';
import { lastLogged, ownDiffs, type Logging } from './logging.js';
import type { Entry, Fetch, Fetched, Process, ProcessView, Reduced, StampedDiff } from './types.js';

/** A synchronisation without an entry, before one that has an entry, left T as it was. */
function nextEntry(node: ProcessView): Entry | undefined {
  const { log, clock } = node.state;
  if (log.syn >= lastLogged(node)) return undefined;
  const syn = log.syn + 1;
  return node.disk.stable.entries.find((entry) => entry.syn === syn) ?? { syn, time: clock, notices: [] };
}

export class Replay extends Recovery<Reduced, Logging> {
  constructor(rules: Logging) {
    super(rules);
    this.asked.push('FETCH');
  }

  override handlers(): Handlers<Reduced, LrcMessage | Restarted | Reported | Fetch | Fetched> {
    return { ...super.handlers(), FETCH: this.onFetch, FETCHED: this.onFetched };
  }

  protected replayIsOver(node: Process): boolean {
    return this.params.replayEnd === 'last-entry' && !nextEntry(node);
  }

  protected replayAcquire(node: Process, lock: string): void {
    const entry = nextEntry(node);
    // A step of its own, so that waiting requests can be served before the acquire.
    if (!entry) return this.goLive(node);
    this.rules.incorporate(node, entry.notices);
    node.state.clock = entry.time;
    node.reach('acquire-replayed');
    this.rules.enter(node, lock);
  }

  protected replayBarrier(node: Process): void {
    this.rules.logArrival(node);
    const entry = nextEntry(node);
    if (!entry) {
      this.goLive(node);
      return this.rules.awaitDeparture(node);
    }
    this.crossAgain(node, entry.notices);
    node.state.clock = entry.time;
    if (!this.rules.managesBarrier(node)) node.state.log.syn++;
    // A node that had got through the collection would have restarted from the checkpoint that ends it.
    if (node.state.collection === 'under-way') this.goLive(node);
  }

  /** A miss in replay is broadcast with the present vector time. */
  protected override replayMiss(node: Process, page: string): void {
    const { data, applied } = node.state.pages[page];
    const fetch: Fetch = { type: 'FETCH', page, time: node.state.clock, applied: data && applied };
    node.state.waiting = { for: 'diffs', page };
    node.state.log.fetched = data ? [] : this.diffsFor(node, fetch);
    for (const id of node.others) this.rules.ask(node, id, fetch);
  }

  isBefore(diff: Notice, { time }: Fetch): boolean {
    return diff.interval <= time[diff.creator];
  }

  /** The diffs that the node made before the requested time, and that the requester's copy lacks. */
  private diffsFor(node: Process, fetch: Fetch): StampedDiff[] {
    const { page, applied } = fetch;
    if (openNotices(node, page).some((notice) => this.isBefore(notice, fetch))) this.rules.createDiff(node, page);
    const collected = applied ? [] : node.disk.stable.collected.filter((diff) => diff.page === page);
    if (collected.length > 0) node.reach('collected-diff-fetched');
    return [...collected, ...ownDiffs(node, page)].filter(
      (diff) => this.isBefore(diff, fetch) && diff.interval > (applied?.[node.index] ?? 0),
    );
  }

  /** A node that is replaying itself answers a miss once it has made the diffs again. */
  override holdsBack(node: ProcessView, message: Message<Reduced>): boolean {
    if (message.type !== 'FETCH') return super.holdsBack(node, message);
    const { mode, clock } = node.state;
    return mode !== 'live' && clock[node.index] < message.time[node.index];
  }

  private onFetch(node: Process, fetch: Fetch, from: string): void {
    if (isReplaying(node)) node.reach('both-replaying');
    node.send(from, { type: 'FETCHED', page: fetch.page, diffs: this.diffsFor(node, fetch) });
  }

  private onFetched(node: Process, { page, diffs }: Fetched, from: string): void {
    if (!this.rules.answers(node, 'FETCH', from)) return;
    const { log, pages, unanswered } = node.state;
    log.fetched = [...log.fetched, ...diffs].sort((a, b) => a.creator - b.creator || a.interval - b.interval);
    if (Object.keys(unanswered).length > 0) return;
    const entry = pages[page];
    if (!entry.data)
      Object.assign(entry, { data: zeros(this.rules.layout, page), applied: zeroVector(node.all.length) });
    for (const diff of inCausalOrder(log.fetched)) applyDiff(entry, diff);
    if (log.fetched.length > 0) node.reach('diff-replayed');
    entry.status = 'read-only';
    log.fetched = [];
    node.state.waiting = null;
    this.step(node);
  }
}
