// Home-based lazy release consistency, as in §3.2 of Sultan, Nguyen and Iftode, "Lazy Garbage Collection of Recovery
// State for Fault-Tolerant Distributed Shared Memory", 2002. The paper does not say how a request finds the lock's
// owner; here a manager forwards it to the previous requester, as in TreadMarks.

import { copy, type Identity } from '../../../../checker/index.js';
import { arriveAtBarrier, atMost, byKey, completeAcquire, completeBarrier } from '../../../../checker/kit/index.js';
import { completeRead, completeRelease, completeWrite, hasNext, increment } from '../../../../checker/kit/index.js';
import { INITIAL_LOCK_APPLICATION, merge, nextOperation, zeroVector } from '../../../../checker/kit/index.js';
import type { Acquire, Actions, Barrier, Read, Release, Vector, Write } from '../../../../checker/kit/index.js';
import { between, changedWords, covering, withNotices, zeroPage } from '../pages.js';
import type { Diff, Notice, Words } from '../pages.js';
import type { HlrcParams, LockRequest, Message, MessageOf, Page, Peer } from './types.js';
import type { PeerHandlers, PeerNode, PeerView, Placement, State } from './types.js';

export class Hlrc<Params extends HlrcParams = HlrcParams> {
  constructor(
    readonly params: Params,
    readonly placement: Placement,
  ) {}

  initialState({ id, all }: Identity): State {
    const { memory, homeOf, managerOf } = this.placement;
    const zero = zeroVector(all.length);
    return {
      application: INITIAL_LOCK_APPLICATION,
      waiting: null,
      time: zero,
      notices: [],
      pages: byKey(memory.pages, (page) => {
        const data = this.params.warm || homeOf[page] === id ? zeroPage(memory, page) : null;
        return { data, twin: null, need: zero, version: zero };
      }),
      parked: {},
      tokens: new Set(memory.locks.filter((lock) => managerOf[lock] === id)),
      held: new Set(),
      successors: {},
      tails: {},
      episode: 0,
      arrivals: {},
      unacknowledged: 0,
    };
  }

  handlers(): PeerHandlers {
    return {
      REQUEST: (node, { lock, time }, from) => this.enqueue(node, lock, { from, time }),
      FORWARD: (node, { lock, request }) => (node.state.successors[lock] = request),
      GRANT: this.onGrant,
      DIFFS: (node, { diffs }) => {
        for (const diff of diffs) this.applyDiff(node.state.pages[diff.page], diff);
        this.answerFetches(node);
      },
      FETCH: (node, { page, need }, from) => {
        node.state.parked[from] = { page, need };
        this.answerFetches(node);
      },
      PAGE: (node, { page, data }) => {
        node.state.pages[page].data = copy(data);
        node.state.waiting = null;
        this.access(node, nextOperation(node) as Read | Write);
      },
      ARRIVE: this.onArrive,
      DEPART: (node, { time, notices }) => this.depart(node, time, notices),
    };
  }

  actions(): Actions<Peer> {
    const actions: Actions<Peer> = { 'next operation': { when: this.mayRun, run: this.step } };
    for (const lock of this.placement.memory.locks) {
      actions[`grant ${lock}`] = {
        when: (node) => node.state.tokens.has(lock) && !node.state.held.has(lock) && !!this.successor(node, lock),
        run: (node) => this.grant(node, lock, this.successor(node, lock)!),
      };
    }
    return actions;
  }

  done(node: PeerView): boolean {
    return !hasNext(node);
  }

  /** Every message leaves through here, so that a protocol built on this one can add to it. */
  protected post(node: PeerNode, to: string, message: Message): void {
    node.send(to, message);
  }

  protected mayRun(node: PeerView): boolean {
    return node.state.waiting === null && hasNext(node);
  }

  protected step(node: PeerNode): void {
    const operation = nextOperation(node);
    if (operation.kind === 'read' || operation.kind === 'write') this.access(node, operation);
    else this.synchronise(node, operation);
  }

  // Pages: faults, twins, diffs, versions and invalidations.

  protected isHome(node: PeerView, page: string): boolean {
    return this.placement.homeOf[page] === node.id;
  }

  private access(node: PeerNode, operation: Read | Write): void {
    const name = this.placement.memory.pageOf[operation.key];
    const data = this.validCopy(node, name);
    if (!data) return this.fetch(node, name);
    if (operation.kind === 'read') return completeRead(node, operation.key, data[operation.key]);
    node.state.pages[name].twin ??= copy(data);
    data[operation.key] = completeWrite(node, operation);
  }

  /** The home uses the master copy in place, once the diffs that it has been told of have come. */
  protected validCopy(node: PeerNode, name: string): Words | null {
    const page = node.state.pages[name];
    if (this.isHome(node, name) && !this.satisfies(page, page.need)) node.wait();
    return page.data;
  }

  satisfies(page: Page, need: Vector): boolean {
    return atMost(need, page.version);
  }

  protected fetch(node: PeerNode, page: string): void {
    node.state.waiting = 'page';
    this.post(node, this.placement.homeOf[page], { type: 'FETCH', page, need: node.state.pages[page].need });
  }

  private answerFetches(node: PeerNode): void {
    const { parked, pages } = node.state;
    for (const [requester, { page, need }] of Object.entries(parked)) {
      if (!this.satisfies(pages[page], need)) continue;
      delete parked[requester];
      this.post(node, requester, { type: 'PAGE', page, data: pages[page].data! });
      node.reach('page-fetched');
    }
  }

  /** Makes a notice and a diff for each page that the open interval wrote, and sends the diffs home. */
  protected flush(node: PeerNode): Diff[] {
    const { state, index } = node;
    const diffs: Diff[] = [];
    for (const [name, page] of Object.entries(state.pages)) {
      if (!page.twin) continue;
      const notice = { writer: index, interval: state.time[index] + 1, page: name };
      diffs.push({ ...notice, words: this.diffOf(page) });
      state.notices = withNotices(state.notices, [notice]);
      page.twin = null;
      page.need = covering(page.need, notice);
      if (this.isHome(node, name)) page.version = covering(page.version, notice);
    }
    for (const home of node.others) {
      const homed = diffs.filter(({ page }) => this.placement.homeOf[page] === home);
      const batches = this.params.diffMessages === 'per-home' ? [homed] : homed.map((diff) => [diff]);
      for (const batch of batches) if (batch.length > 0) this.post(node, home, { type: 'DIFFS', diffs: batch });
    }
    return diffs;
  }

  diffOf({ twin, data }: Page): Words {
    return changedWords(twin!, data!);
  }

  /** The twin takes the words too, so that the home's own diff holds only its own writes. */
  protected applyDiff(page: Page, diff: Diff): void {
    Object.assign(page.data!, diff.words);
    if (page.twin) Object.assign(page.twin, diff.words);
    page.version = covering(page.version, diff);
  }

  /** Advances the vector time, and invalidates the pages written in the intervals that it now covers. */
  protected advance(node: PeerNode, time: Vector, notices: readonly Notice[]): void {
    const { state } = node;
    state.notices = withNotices(state.notices, notices);
    for (const notice of between(state.notices, state.time, time)) {
      const page = state.pages[notice.page];
      page.need = covering(page.need, notice);
      if (!this.isHome(node, notice.page)) this.invalidate(node, notice.page);
    }
    state.time = merge(state.time, time);
  }

  invalidate(node: PeerNode, page: string): void {
    node.state.pages[page].data = null;
  }

  // Locks and the barrier.

  /** Ends the open interval first. The node does not wait for its diffs to arrive. */
  protected synchronise(node: PeerNode, operation: Acquire | Release | Barrier): void {
    const { state, index } = node;
    this.flush(node);
    const wrote = state.notices.some(({ writer, interval }) => writer === index && interval > state.time[index]);
    if (wrote || this.params.tick === 'every-sync') state.time = increment(state.time, index);
    if (operation.kind === 'acquire') return this.acquire(node, operation.lock);
    if (operation.kind === 'barrier') return this.arrive(node);
    state.held.delete(operation.lock);
    completeRelease(node, operation.lock);
  }

  protected acquire(node: PeerNode, lock: string): void {
    if (node.state.tokens.has(lock)) return this.hold(node, lock);
    node.state.waiting = 'grant';
    this.request(node, lock, { from: node.id, time: node.state.time });
  }

  protected hold(node: PeerNode, lock: string): void {
    node.state.held.add(lock);
    completeAcquire(node, lock);
  }

  protected request(node: PeerNode, lock: string, request: LockRequest): void {
    const manager = this.placement.managerOf[lock];
    if (manager === node.id) this.enqueue(node, lock, request);
    else this.post(node, manager, { type: 'REQUEST', lock, time: request.time });
  }

  private enqueue(node: PeerNode, lock: string, request: LockRequest): void {
    const tail = node.state.tails[lock] ?? node.id;
    node.state.tails[lock] = request.from;
    if (tail === node.id) node.state.successors[lock] = request;
    else this.post(node, tail, { type: 'FORWARD', lock, request });
  }

  /** The request that a free lock goes to. */
  protected successor(node: PeerView, lock: string): LockRequest | undefined {
    return node.state.successors[lock];
  }

  protected grant(node: PeerNode, lock: string, request: LockRequest): void {
    const { tokens, successors, time } = node.state;
    tokens.delete(lock);
    delete successors[lock];
    this.post(node, request.from, { type: 'GRANT', lock, time, notices: this.noticesFor(node, request.time, time) });
  }

  noticesFor(node: PeerNode, known: Vector, upTo: Vector): Notice[] {
    return between(node.state.notices, known, upTo);
  }

  protected onGrant(node: PeerNode, { lock, time, notices }: MessageOf<'GRANT'>, from: string): void {
    node.state.waiting = null;
    node.state.tokens.add(lock);
    this.advance(node, time, notices);
    this.hold(node, lock);
    if (notices.some(({ writer }) => node.all[writer] !== from)) node.reach('notice-relayed');
  }

  protected arrive(node: PeerNode): void {
    arriveAtBarrier(node);
    node.state.waiting = 'departure';
    this.announceArrival(node);
  }

  protected announceArrival(node: PeerNode): void {
    const { episode, time } = node.state;
    const notices = node.state.notices.filter(({ writer }) => writer === node.index);
    const arrival = { type: 'ARRIVE', episode, time, notices } as const;
    if (node.id === this.placement.barrierManager) this.onArrive(node, arrival, node.id);
    else this.post(node, this.placement.barrierManager, arrival);
  }

  protected onArrive(node: PeerNode, { time, notices }: MessageOf<'ARRIVE'>, from: string): void {
    const { state } = node;
    const { arrivals } = state;
    arrivals[from] = time;
    state.notices = withNotices(state.notices, notices);
    if (!node.all.every((id) => id in arrivals)) return;
    const joint = Object.values(arrivals).reduce(merge);
    state.arrivals = {};
    for (const id of node.others) this.dismiss(node, id, arrivals[id], joint);
    this.depart(node, joint, []);
  }

  protected dismiss(node: PeerNode, id: string, known: Vector, joint: Vector): void {
    this.post(node, id, { type: 'DEPART', time: joint, notices: this.noticesFor(node, known, joint) });
  }

  protected depart(node: PeerNode, time: Vector, notices: readonly Notice[]): void {
    node.state.waiting = null;
    node.state.episode++;
    this.advance(node, time, notices);
    completeBarrier(node);
  }
}
