// What the logging protocols share: checkpoints, and a restarted node that runs its program again while the others go on.
//
// A restart goes through three modes. While `rejoining`, the node has sent RESTARTED and waits for each other node's
// REPORT. Links keep their order, so whatever comes before that was meant for the dead process, and is dropped; after it
// comes any request that the crash left unanswered. While `replaying`, the node takes its synchronisations from the
// protocol's log, and requests wait. The protocol says when the node is `live` again.

import { copy, type Action } from '../../../checker/index.js';
import { arriveAtBarrier, hasNext } from '../../shared/lock-programs.js';
import { strikeTenures, voidRequests } from './durable-locks.js';
import { Lrc } from './rules.js';
import type { Extension, Host, Interval, LrcNode, LrcParams, LrcView, Message, State } from './types.js';

/** The requests that `ask` sends. */
const ASKED: readonly string[] = ['DIFF_REQUEST', 'PAGE_REQUEST', 'ARRIVE', 'COLLECTED'];
const REQUESTS: readonly string[] = ['ACQUIRE', 'FORWARD', ...ASKED];

export abstract class Recoverable<E extends Extension, P extends LrcParams = LrcParams> extends Lrc<E, P> {
  /** What the restarted node tells the others. */
  protected abstract query(node: LrcNode<E>): E['query'];
  protected abstract report(node: LrcNode<E>, query: E['query'], restarted: string): E['report'];
  protected abstract onReport(node: LrcNode<E>, report: E['report'], from: string): void;
  /** An acquire is due in replay. It ends in `enter`, or in `goLive` and `acquireAfresh`. */
  protected abstract replayAcquire(node: LrcNode<E>, lock: string): void;
  /** The node has arrived at a barrier in replay. It ends in `crossAgain`, or in `goLive` and `arriveAfresh`. */
  protected abstract replayBarrier(node: LrcNode<E>): void;

  override actions(): Record<string, Action<Host<E>>> {
    if (this.params.checkpoints === 0) return super.actions();
    return {
      ...super.actions(),
      checkpoint: {
        optional: true,
        limit: this.params.checkpoints,
        when: (node) => this.mayCheckpoint(node),
        run: (node) => this.takeCheckpoint(node),
      },
    };
  }

  /** A checkpoint is taken between two operations. */
  protected mayCheckpoint({ state }: LrcView<E>): boolean {
    return state.mode === 'live' && state.waiting === null && state.collection !== 'under-way';
  }

  /** The others repeat their arrivals after a restart, so a checkpoint leaves those out. */
  protected snapshot({ state }: LrcView<E>): State<E> {
    return { ...copy(state), arrivals: {}, collectors: new Set(), repeating: false };
  }

  /** A checkpoint goes by its position in the program. */
  protected takeCheckpoint(node: LrcNode<E>): void {
    node.atomically(() => {
      node.store('checkpoint', this.snapshot(node));
      node.observe({ kind: 'checkpoint', id: node.state.application.next });
    });
  }

  /** Puts the node back at a checkpoint, or with null at its start. */
  protected restore(node: LrcNode<E>, saved: State<E> | null, replay = true): void {
    node.state = saved ? copy(saved) : this.initialState(node);
    node.state.repeating = replay;
    if (saved) node.reach('checkpoint-restored');
    node.observe({ kind: 'rollback', to: saved ? saved.application.next : null, replay });
  }

  override restart(node: LrcNode<E>): void {
    node.atomically(() => {
      this.restore(node, node.disk.checkpoint);
      if (this.durableLocks) voidRequests(node, this.layout);
    });
    this.rejoin(node);
  }

  protected rejoin(node: LrcNode<E>): void {
    node.state.mode = 'rejoining';
    node.state.unheard = new Set(node.others);
    const query = this.query(node);
    const restarts = (node.disk.restarts ?? 0) + 1;
    node.store('restarts', restarts);
    for (const id of node.others) this.send(node, id, { type: 'RESTARTED', query, restarts });
  }

  protected onRestarted(node: LrcNode<E>, query: E['query'], from: string, restarts?: number): void {
    const { state } = node;
    if (restarts) state.restartsOf = { ...state.restartsOf, [from]: restarts };
    delete state.arrivals[from];
    state.collectors.delete(from);
    this.send(node, from, { type: 'REPORT', report: this.report(node, query, from), ...(restarts && { restarts }) });
    if (from in state.unanswered) this.send(node, from, state.unanswered[from]);
    // The other node may have been down when this one announced its own restart.
    this.hearFrom(node, from);
  }

  protected hearFrom(node: LrcNode<E>, from: string): void {
    if (node.state.unheard.delete(from) && node.state.unheard.size === 0) this.beginReplay(node);
  }

  protected beginReplay(node: LrcNode<E>): void {
    node.state.mode = 'replaying';
  }

  /** Ends the recovery. Acquires that the node has not repeated by now never happened. */
  protected goLive(node: LrcNode<E>): void {
    node.state.mode = 'live';
    node.atomically(() => {
      if (this.durableLocks) strikeTenures(node, this.layout, node.state.application.next);
      node.recovered();
    });
    node.reach('recovery');
  }

  protected isReplaying({ state }: LrcView<E>): boolean {
    return state.mode === 'replaying';
  }

  protected override canRun(node: LrcView<E>): boolean {
    const { mode, waiting } = node.state;
    return mode === 'live' ? super.canRun(node) : mode === 'replaying' && waiting === null;
  }

  protected override run(node: LrcNode<E>): void {
    if (this.isReplaying(node) && !hasNext(node)) this.replayReachesEnd(node);
    else super.run(node);
  }

  protected replayReachesEnd(node: LrcNode<E>): void {
    this.goLive(node);
  }

  protected override acquire(node: LrcNode<E>, lock: string): void {
    if (this.isReplaying(node)) this.replayAcquire(node, lock);
    else this.acquireAfresh(node, lock);
  }

  /**
   * A program without races is determined by the order of its acquires. So until its first new acquire a recovered node
   * must repeat what it did before, and only from there on is the rest of its old run undone.
   */
  protected acquireAfresh(node: LrcNode<E>, lock: string): void {
    node.atomically(() => {
      if (node.state.repeating) {
        node.observe({ kind: 'resume' });
        node.reach('acquire-after-recovery');
      }
      node.state.repeating = false;
      super.acquire(node, lock);
    });
  }

  protected override barrier(node: LrcNode<E>): void {
    arriveAtBarrier(node);
    if (this.isReplaying(node)) this.replayBarrier(node);
    else this.arriveAfresh(node);
  }

  protected arriveAfresh(node: LrcNode<E>): void {
    this.createInterval(node);
    this.awaitDeparture(node);
  }

  /** Repeats a crossing, at which the node had received these intervals. */
  protected crossAgain(node: LrcNode<E>, intervals: readonly Interval[]): void {
    if (this.managesBarrier(node)) this.gather(node, intervals);
    else this.incorporate(node, intervals);
    node.reach('barrier-replayed');
    this.leaveBarrier(node);
  }

  override messageTypes(): string[] {
    return [...super.messageTypes(), 'RESTARTED', 'REPORT'];
  }

  /** Whether a message has to wait for the recovery. */
  protected override holdsBack(node: LrcView<E>, message: Message<E>): boolean {
    return node.state.mode === 'live' ? super.holdsBack(node, message) : REQUESTS.includes(message.type);
  }

  override receive(node: LrcNode<E>, message: Message<E>, from: string): void {
    const unheard = node.state.unheard.has(from);
    if ('query' in message && message.type === 'RESTARTED')
      return this.onRestarted(node, message.query, from, message.restarts);
    if ('report' in message && message.type === 'REPORT') {
      if (message.restarts !== undefined && message.restarts !== node.disk.restarts) return;
      if (unheard) this.onReport(node, message.report, from);
      return this.hearFrom(node, from);
    }
    const restarts = 'restarts' in message ? Number(message.restarts) : 0;
    const outlived = this.isAsked(message) && restarts < (node.state.restartsOf?.[from] ?? 0);
    if (!unheard && !outlived) this.deliver(node, message, from);
  }

  /** A request that has to wait can be overtaken by the news that its sender has restarted, so it names its process. */
  protected override ask(node: LrcNode<E>, to: string, message: Message<E>): void {
    const { restarts } = node.disk;
    const signed: Message<E> & { restarts?: number } = Object.assign({}, message, restarts ? { restarts } : {});
    super.ask(node, to, signed);
  }

  protected isAsked({ type }: Message<E>): boolean {
    return ASKED.includes(type);
  }

  /** Handles a message that is meant for the present process. A subclass handles its own types here. */
  protected deliver(node: LrcNode<E>, message: Message<E>, from: string): void {
    super.receive(node, message, from);
  }
}
