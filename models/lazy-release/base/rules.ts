// Fig. 3.1, lazy release consistency without failures, and the garbage collection of §3.2. A logging protocol overrides
// the routines to which its paper adds lines.

import { match } from 'ts-pattern';
import type { Identity } from '../../../checker/index.js';
import { arriveAtBarrier, completeAcquire, completeBarrier, completeRead } from '../../../checker/kit/index.js';
import { completeRelease, completeWrite, hasNext, increment, nextOperation } from '../../../checker/kit/index.js';
import type { Actions, LockOperation, Read, Vector, Write } from '../../../checker/kit/index.js';
import * as lockService from './durable-locks.js';
import { initialState, zeros } from './initial-state.js';
import { applyDiff, between, changedWords, findDiff, inCausalOrder, isCovered, keepDiffs } from './intervals.js';
import { lackingDiffs, logicalTime, noticeOf, openNotices, protect, unapplied, withInterval } from './intervals.js';
import type { Layout } from './params.js';
import type { Arrive, Depart, Diff, Extension, Grant, Handlers, Host, Interval, LockRequest } from './types.js';
import type { LrcMessage, LrcNode, LrcView, Message, Notice, Page, State, Words } from './types.js';

/** What the node has to do next: the program's next operation, unless a collection is under way. */
export function due(node: LrcNode): LockOperation | { kind: 'collect' } {
  return node.state.collection === 'under-way' ? { kind: 'collect' } : nextOperation(node);
}

export class Lrc<E extends Extension> {
  readonly durableLocks: boolean;

  constructor(
    readonly params: E['params'],
    readonly layout: Layout,
  ) {
    this.durableLocks = params.lockState === 'durable';
  }

  initialLog?(node: Identity): E['log'];
  initialStable?(node: Identity): E['stable'];

  initialState(node: Identity): State<E> {
    return initialState<E>(node, this.params, this.layout, this.initialLog?.(node) ?? null);
  }

  initialDisk(node: Identity): Host<E>['disk'] {
    return { checkpoint: null, stable: this.initialStable?.(node) ?? null };
  }

  actions(): Actions<Host<E>> {
    return {
      run: { when: this.canRun, run: this.run },
      grant: { when: (node) => this.dueRequests(node).length > 0, run: this.serveAny },
    };
  }

  /** A crash can leave an answer on its way that nothing waits for. */
  handlers(): Handlers<E, LrcMessage> {
    return {
      ACQUIRE: (node, { request }) => this.onAcquire(node, request),
      FORWARD: (node, { request }) => this.onForward(node, request),
      GRANT: (node, grant) => this.awaits(node, grant.lock) && this.onGrant(node, grant),
      DIFF_REQUEST: (node, { page, wanted }, from) => this.onDiffRequest(node, page, wanted, from),
      DIFFS: (node, { page, diffs }, from) =>
        this.answers(node, 'DIFF_REQUEST', from) && this.onDiffs(node, page, diffs),
      PAGE_REQUEST: (node, { page }, from) => this.onPageRequest(node, page, from),
      PAGE: (node, { page, data }, from) => this.answers(node, 'PAGE_REQUEST', from) && this.onPage(node, page, data),
      ARRIVE: this.onArrive,
      DEPART: (node, departure, from) => {
        const { waiting, crossed } = node.state;
        if (waiting?.for === 'departure' && departure.crossing === crossed) this.onDepart(node, departure, from);
      },
      COLLECTED: (node, _, from) => this.onCollected(node, from),
      RESUME: (node) => node.state.waiting?.for === 'resume' && this.onResume(node),
    };
  }

  /** Every message of the base leaves through here. */
  send(node: LrcNode<E>, to: string, message: Message<E>): void {
    node.send(to, message);
  }

  /**
   * Sends a request, and remembers it until it is answered. One that has to wait can be overtaken by the news that its
   * sender has restarted, so it names its process.
   */
  ask(node: LrcNode<E>, to: string, message: Message<E>, restarts = node.disk.restarts): void {
    node.state.unanswered[to] = Object.assign({}, message, restarts ? { restarts } : {});
    this.send(node, to, node.state.unanswered[to]);
  }

  /** Strikes off the request that `from` has answered. False if there is none. */
  answers({ state }: LrcNode<E>, type: string, from: string): boolean {
    return state.unanswered[from]?.type === type && delete state.unanswered[from];
  }

  // The application

  canRun(node: LrcView<E>): boolean {
    return node.state.waiting === null && (node.state.collection === 'under-way' || hasNext(node));
  }

  done(node: LrcView<E>): boolean {
    return node.state.mode === 'live' && node.state.waiting === null && !this.canRun(node);
  }

  /** One operation is one step, so a request can be served between any two. */
  run(node: LrcNode<E>): void {
    match(due(node))
      .with({ kind: 'read' }, { kind: 'write' }, (access) => this.access(node, access))
      .with({ kind: 'acquire' }, ({ lock }) => this.acquire(node, lock))
      .with({ kind: 'release' }, ({ lock }) => this.release(node, lock))
      .with({ kind: 'barrier' }, () => this.barrier(node))
      .with({ kind: 'collect' }, () => this.collect(node))
      .exhaustive();
  }

  private access(node: LrcNode<E>, operation: Read | Write): void {
    const page = this.layout.pageOf[operation.key];
    const { status, data } = node.state.pages[page];
    if (status === 'invalid' || !data) this.fault(node, page);
    else if (operation.kind === 'read') completeRead(node, operation.key, data[operation.key]);
    else this.write(node, page, operation);
  }

  /** With the write miss of PageFaultHandler. */
  protected write(node: LrcNode<E>, page: string, operation: Write): void {
    const entry = node.state.pages[page];
    if (entry.status !== 'writable') {
      Object.assign(entry, { twin: { ...entry.data }, status: 'writable' });
      node.state.dirty.add(page);
    }
    entry.data = { ...entry.data, [operation.key]: completeWrite(node, operation) };
  }

  // Intervals and diffs

  /** The vector time that covers exactly the interval records that the node has. */
  protected recordedTime(node: LrcView<E>): Vector {
    return node.state.clock;
  }

  /** Gives a new interval its logical time. */
  protected advanceClock(node: LrcNode<E>): void {
    node.state.clock = increment(node.state.clock, node.index);
  }

  /** CreateInterval. With lazy diffs the pages stay writable, so later writes end up under these same notices. */
  createInterval(node: LrcNode<E>, seen: Vector = node.state.clock): void {
    const { state, index } = node;
    if (state.dirty.size === 0) return;
    this.advanceClock(node);
    const pages = [...state.dirty].sort();
    const time = seen.with(index, state.clock[index]);
    state.intervals = withInterval(state.intervals, { creator: index, time, pages });
    state.dirty.clear();
    for (const lock of Object.values(state.locks)) lock.covered = true;
    if (this.params.diffs === 'eager') for (const page of pages) this.createDiff(node, page);
  }

  /** Cuts the diff of a page that has a twin, and drops the twin. */
  createDiff(node: LrcNode<E>, page: string, notice = openNotices(node, page).at(-1)): void {
    const entry = node.state.pages[page];
    if (!entry.twin || !entry.data) return;
    if (notice) this.keepOwnDiff(node, { ...notice, words: changedWords(entry.twin, entry.data) });
    protect(entry);
  }

  protected keepOwnDiff(node: LrcNode<E>, diff: Diff): void {
    keepDiffs(node.state, [diff]);
  }

  /** IncorporateIntervals. A notice for a page that this node is writing ends its interval. */
  incorporate(node: LrcNode<E>, intervals: readonly Interval[]): void {
    const { state } = node;
    const before = state.clock;
    for (const interval of intervals) {
      if (isCovered(interval, state.clock)) continue;
      state.intervals = withInterval(state.intervals, interval);
      state.clock = state.clock.with(interval.creator, logicalTime(interval));
      const seen = this.params.stamp === 'as-printed' ? state.clock : before;
      for (const page of interval.pages) {
        if (state.pages[page].twin) {
          node.reach('concurrent-writers');
          if (state.dirty.has(page)) this.createInterval(node, seen);
          this.createDiff(node, page);
        }
        this.invalidate(state.pages[page]);
      }
    }
  }

  invalidate(entry: Page): void {
    entry.status = 'invalid';
  }

  // Misses

  needsCopy({ state }: LrcView<E>, page: string): boolean {
    return !state.pages[page].data && (this.params.firstTouch === 'manager-copy' || state.collection === 'done');
  }

  /** PageFaultHandler, for an invalid page. It ends in `validate`, now or when the answers are in. */
  fault(node: LrcNode<E>, page: string): void {
    if (!this.needsCopy(node, page)) return this.fetchDiffs(node, page);
    node.state.waiting = { for: 'page', page };
    this.ask(node, this.layout.managerOf[page], { type: 'PAGE_REQUEST', page });
  }

  /** PageRequestServer. Until its first request, a manager writes its page with no twin and no notice. */
  protected onPageRequest(node: LrcNode<E>, page: string, from: string): void {
    const entry = node.state.pages[page];
    if (entry.status === 'writable' && !entry.twin) entry.status = 'read-only';
    const data = { ...(this.params.pageCopy === 'twin' && entry.twin ? entry.twin : entry.data) };
    entry.copyset.add(from);
    this.send(node, from, { type: 'PAGE', page, data });
  }

  private onPage(node: LrcNode<E>, page: string, data: Readonly<Words>): void {
    node.state.pages[page].data = { ...data };
    node.reach('page-fetched');
    this.fetchDiffs(node, page);
  }

  private fetchDiffs(node: LrcNode<E>, page: string): void {
    node.state.pages[page].data ??= zeros(this.layout, page);
    const missing = inCausalOrder(lackingDiffs(node, page, unapplied(node, page)));
    if (missing.length === 0) return this.validate(node, page);
    node.state.waiting = { for: 'diffs', page };
    // §3.2: a node that wrote the page in an interval has the page's diffs for all intervals before that one.
    const sourceOf = (interval: Interval): Interval =>
      this.params.fetchFrom === 'creators'
        ? interval
        : (missing.findLast(({ time }) => isCovered(interval, time)) ?? interval);
    node.all.forEach((id, index) => {
      const wanted = missing.filter((it) => sourceOf(it).creator === index).map((it) => noticeOf(it, page));
      if (wanted.length > 0) this.ask(node, id, { type: 'DIFF_REQUEST', page, wanted });
    });
  }

  /** DiffRequestServer. */
  onDiffRequest(node: LrcNode<E>, page: string, wanted: readonly Notice[], from: string): void {
    const diffs = wanted.flatMap((notice) => {
      if (findDiff(openNotices(node, page), notice)) this.createDiff(node, page, notice);
      const diff = findDiff(node.state.diffs, notice);
      node.assert(
        'diffs-available',
        diff !== undefined,
        `${from} asks ${node.id} for the diff of page ${page} from ${node.all[notice.creator]}'s interval ` +
          `${notice.interval}, which ${node.id} neither has nor can make.`,
      );
      return diff ?? [];
    });
    this.send(node, from, { type: 'DIFFS', page, diffs });
  }

  private onDiffs(node: LrcNode<E>, page: string, diffs: readonly Diff[]): void {
    keepDiffs(node.state, diffs);
    node.reach('diff-fetched');
    if (Object.keys(node.state.unanswered).length === 0) this.validate(node, page);
  }

  /** Ends a miss, and goes on with whatever needed the page. */
  protected validate(node: LrcNode<E>, page: string): void {
    this.applyDiffs(node, page);
    node.state.waiting = null;
    this.run(node);
  }

  /** Applies the diffs that the copy lacks, in timestamp order. */
  applyDiffs(node: LrcNode<E>, page: string, order = inCausalOrder(unapplied(node, page))): void {
    const { pages, diffs } = node.state;
    for (const notice of order.map((interval) => noticeOf(interval, page)))
      applyDiff(pages[page], findDiff(diffs, notice) ?? { ...notice, words: {} });
    pages[page].status = 'read-only';
  }

  // Locks

  private hasToken(node: LrcView<E>, lock: string): boolean {
    return this.durableLocks ? lockService.hasToken(node, lock, this.layout) : node.state.locks[lock].token;
  }

  protected awaits({ state }: LrcView<E>, lock: string): boolean {
    return state.waiting?.for === 'grant' && state.waiting.lock === lock;
  }

  /** LockAcquire. The last holder of a lock takes it again without a message. */
  acquire(node: LrcNode<E>, lock: string): void {
    const { state } = node;
    if (this.hasToken(node, lock)) return this.enter(node, lock);
    state.waiting = { for: 'grant', lock };
    this.requestLock(node, { lock, requester: node.id, position: state.application.next, clock: state.clock });
  }

  protected requestLock(node: LrcNode<E>, request: LockRequest): void {
    const manager = this.layout.managerOf[request.lock];
    if (this.durableLocks) lockService.fileRequest(node, request);
    else if (manager === node.id) this.onAcquire(node, request);
    else this.send(node, manager, { type: 'ACQUIRE', request });
  }

  /** §3.2: the manager forwards a request to the last acquirer. */
  protected onAcquire(node: LrcNode<E>, request: LockRequest): void {
    const lock = node.state.locks[request.lock];
    const last = lock.last ?? node.id;
    lock.last = request.requester;
    if (last === node.id) this.onForward(node, request);
    else this.send(node, last, { type: 'FORWARD', request });
  }

  protected onForward(node: LrcNode<E>, request: LockRequest): void {
    node.state.locks[request.lock].next = request;
    this.serveQueued(node, [request.lock]);
  }

  /** A grant during a collection would be recorded in data that is about to be freed. */
  protected mayGrant({ state }: LrcView<E>): boolean {
    return state.mode === 'live' && state.collection !== 'under-way';
  }

  /** The requests that the node could grant now. */
  private dueRequests(node: LrcView<E>, locks = this.layout.locks): LockRequest[] {
    if (!this.mayGrant(node)) return [];
    return locks.flatMap((lock) => {
      const { held, next } = node.state.locks[lock];
      if (held || !this.hasToken(node, lock)) return [];
      return this.durableLocks ? lockService.openRequests(node, lock) : (next ?? []);
    });
  }

  /** The durable service's requests arrive in steps of their own. */
  protected serveQueued(node: LrcNode<E>, locks = this.layout.locks): void {
    if (!this.durableLocks) for (const request of this.dueRequests(node, locks)) this.serve(node, request);
  }

  private serveAny(node: LrcNode<E>): void {
    const named = new Map(this.dueRequests(node).map((it) => [`${it.lock} to ${it.requester}`, it]));
    this.serve(node, named.get(node.choose(named.keys()))!);
  }

  private serve(node: LrcNode<E>, request: LockRequest): void {
    if (request.requester !== node.id) return this.grant(node, request);
    // The lock has come back while this node was asking for it, because a crash undid the tenures in between.
    node.atomically(() => {
      this.passToken(node, request);
      this.enter(node, request.lock);
    });
  }

  /** LockAcquireServer, once the lock is released. */
  protected grant(node: LrcNode<E>, request: LockRequest): void {
    if (this.needsInterval(node, request.lock)) this.createInterval(node);
    const grant = this.grantFor(node, request);
    node.atomically(() => {
      this.passToken(node, request);
      this.send(node, request.requester, grant);
    });
  }

  protected needsInterval(node: LrcView<E>, lock: string): boolean {
    return !node.state.locks[lock].covered;
  }

  grantFor(node: LrcNode<E>, { lock, clock }: LockRequest): Grant {
    const intervals = between(node.state.intervals, clock, this.recordedTime(node));
    return { type: 'GRANT', lock, granter: node.id, intervals };
  }

  protected passToken(node: LrcNode<E>, request: LockRequest): void {
    if (this.durableLocks) lockService.recordTenure(node, request);
    else Object.assign(node.state.locks[request.lock], { token: false, next: null });
  }

  protected onGrant(node: LrcNode<E>, { lock, intervals }: Grant): void {
    this.incorporate(node, intervals);
    node.reach('lock-handed-over');
    this.enter(node, lock);
  }

  enter(node: LrcNode<E>, lock: string): void {
    Object.assign(node.state.locks[lock], { held: true, token: !this.durableLocks });
    node.state.waiting = null;
    completeAcquire(node, lock);
  }

  /** LockRelease. */
  protected release(node: LrcNode<E>, lock: string): void {
    Object.assign(node.state.locks[lock], { held: false, covered: false });
    this.endInterval(node);
    completeRelease(node, lock);
    this.serveQueued(node, [lock]);
  }

  /** What a release does to the interval. With lazy diffs, nothing: the record is made when another node needs it. */
  protected endInterval(node: LrcNode<E>): void {
    if (this.params.diffs === 'eager') this.createInterval(node);
  }

  // Barriers

  managesBarrier({ id }: Identity): boolean {
    return id === this.layout.barrierManager;
  }

  /** The other nodes that share the memory. A protocol may have more nodes, such as log servers. */
  peersOf({ id }: Identity): string[] {
    return this.layout.ids.filter((other) => other !== id);
  }

  /** Barrier. */
  protected barrier(node: LrcNode<E>): void {
    arriveAtBarrier(node);
    this.createInterval(node);
    this.awaitDeparture(node);
  }

  awaitDeparture(node: LrcNode<E>): void {
    const { state } = node;
    state.waiting = { for: 'departure' };
    if (this.managesBarrier(node)) return this.crossIfComplete(node);
    const intervals = state.intervals.filter((it) => it.creator === node.index && logicalTime(it) > state.announced);
    const arrival: Arrive = { type: 'ARRIVE', crossing: state.crossed, clock: state.clock, intervals };
    this.ask(node, this.layout.barrierManager, arrival);
  }

  /** Only a crash makes a node arrive at a barrier that has been crossed. It gets the same departure as the others. */
  private onArrive(node: LrcNode<E>, arrival: Arrive, from: string): void {
    if (arrival.crossing < node.state.crossed) return this.sendDeparture(node, from, arrival);
    node.state.arrivals[from] = arrival;
    this.crossIfComplete(node);
  }

  private crossIfComplete(node: LrcNode<E>): void {
    const { arrivals, waiting, crossed } = node.state;
    const clients = this.peersOf(node);
    if (waiting?.for !== 'departure' || clients.some((id) => arrivals[id]?.crossing !== crossed)) return;
    node.state.arrivals = {};
    const brought = clients.flatMap((id) => arrivals[id].intervals);
    this.gather(node, brought);
    for (const id of clients) this.sendDeparture(node, id, arrivals[id]);
    this.leaveBarrier(node);
  }

  /** The manager takes in all that the others brought to a crossing. */
  gather(node: LrcNode<E>, intervals: readonly Interval[]): void {
    this.incorporate(node, intervals);
    node.state.crossings.push(this.recordedTime(node));
  }

  protected sendDeparture(node: LrcNode<E>, to: string, { crossing, clock }: Arrive): void {
    const intervals = between(node.state.intervals, clock, node.state.crossings[crossing]);
    this.send(node, to, { type: 'DEPART', crossing, intervals });
  }

  protected onDepart(node: LrcNode<E>, { intervals }: Depart, from: string): void {
    delete node.state.unanswered[from];
    this.incorporate(node, intervals);
    this.leaveBarrier(node);
  }

  leaveBarrier(node: LrcNode<E>): void {
    const { state } = node;
    state.waiting = null;
    state.announced = this.recordedTime(node)[node.index];
    completeBarrier(node);
    if (++state.crossed === this.params.collectAt) state.collection = 'under-way';
  }

  // Garbage collection

  /** Brings the next copy up to date or discards it. A page's manager keeps its copy, for the others to fetch. */
  protected collect(node: LrcNode<E>): void {
    for (const [page, entry] of Object.entries(node.state.pages)) {
      const manages = this.layout.managerOf[page] === node.id;
      if (entry.status !== 'invalid' || (!entry.data && !manages)) continue;
      if (manages || node.choose(['update', 'discard']) === 'update') return this.fault(node, page);
      entry.data = null;
    }
    this.reportCollected(node);
  }

  protected reportCollected(node: LrcNode<E>): void {
    node.state.waiting = { for: 'resume' };
    if (this.managesBarrier(node)) this.onCollected(node, node.id);
    else this.ask(node, this.layout.barrierManager, { type: 'COLLECTED' });
  }

  /** Only a node that has finished the collection asks for a page during one. It waits until the manager has too. */
  accepts({ state }: LrcView<E>, { type }: Message<E>): boolean {
    return type !== 'PAGE_REQUEST' || state.waiting?.for !== 'resume';
  }

  private onCollected(node: LrcNode<E>, from: string): void {
    if (node.state.collection === 'done') this.send(node, from, { type: 'RESUME' });
    else if (node.state.collectors.add(from).size === this.layout.ids.length) this.concludeCollection(node);
  }

  protected concludeCollection(node: LrcNode<E>): void {
    for (const id of this.peersOf(node)) this.send(node, id, { type: 'RESUME' });
    this.onResume(node);
  }

  protected onResume(node: LrcNode<E>): void {
    this.free(node.state);
    node.reach('garbage-collected');
  }

  /** Turns a state into the one that follows the collection. */
  protected free(state: State<E>): void {
    Object.assign(state, { intervals: [], diffs: [], waiting: null, unanswered: {}, collection: 'done' });
    state.collectors.clear();
    for (const entry of Object.values(state.pages)) if (entry.twin) protect(entry);
  }
}
