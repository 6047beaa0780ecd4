// What the logging protocols share: checkpoints, and a restarted node that runs its program again while the others go on.
//
// A restart goes through three modes. While `rejoining`, the node has sent RESTARTED and waits for each other node's
// REPORT. Links keep their order, so whatever comes before that was meant for the dead process, and is dropped; after it
// comes any request that the crash left unanswered. While `replaying`, the node takes its synchronisations from the
// protocol's log, and requests wait. The protocol says when the node is `live` again.

import { copy } from '../../../checker/index.js';
import { arriveAtBarrier, ask, bound, countRestart, dispatch, gather } from '../../../checker/kit/index.js';
import { hasNext, nextOperation, type Actions } from '../../../checker/kit/index.js';
import { strikeTenures, voidRequests } from './durable-locks.js';
import { due, type Lrc } from './rules.js';
import type { Extension, Handlers, Host, Interval, LrcMessage, LrcNode, LrcView, Message, State } from './types.js';

/** What a restarted node tells the others, and what each answers. */
export type Restarted<Query = unknown> = { type: 'RESTARTED'; query: Query; restarts: number };
export type Reported<Report = unknown> = { type: 'REPORT'; report: Report; restarts: number };

export function isReplaying({ state }: LrcView): boolean {
  return state.mode === 'replaying';
}

/** The others repeat their arrivals after a restart, so a checkpoint leaves those out. */
export function snapshot<E extends Extension>({ state }: LrcView<E>): State<E> {
  return { ...copy(state), arrivals: {}, collectors: new Set(), repeating: false };
}

/** A checkpoint goes by its position in the program. */
export function saveCheckpoint(node: LrcNode): void {
  node.atomically(() => {
    node.store('checkpoint', snapshot(node));
    node.observe({ kind: 'checkpoint', id: node.state.application.next });
  });
}

/** It runs the node: by the failure-free `rules` while the node is live, and by the log while it replays. */
export abstract class Recovery<E extends Extension, Rules extends Lrc<E>> {
  /** The requests that `ask` sends. */
  protected readonly asked = ['DIFF_REQUEST', 'PAGE_REQUEST', 'ARRIVE', 'COLLECTED'];
  protected readonly params: E['params'];

  constructor(readonly rules: Rules) {
    this.params = rules.params;
  }

  /** A restart that has no query only makes the others repeat their unanswered requests. */
  protected query?(node: LrcNode<E>): unknown;
  protected report?(node: LrcNode<E>, query: unknown, restarted: string): unknown;
  protected onReport?(node: LrcNode<E>, report: unknown, from: string): void;
  /** Whether the replay ends before the next operation. It ends with the program in any case. */
  protected abstract replayIsOver(node: LrcNode<E>): boolean;
  /** An acquire is due in replay. It ends in `enter`, or in `goLive`. */
  protected abstract replayAcquire(node: LrcNode<E>, lock: string): void;
  /** The node has arrived at a barrier in replay. It ends in `crossAgain`, or in `goLive` and `awaitDeparture`. */
  protected abstract replayBarrier(node: LrcNode<E>): void;
  /** By default a miss in replay is like any other. */
  protected replayMiss?(node: LrcNode<E>, page: string): void;

  actions(): Actions<Host<E>> {
    return {
      ...bound(this.rules, this.rules.actions()),
      run: { when: this.canStep, run: this.step },
      checkpoint: {
        optional: true,
        limit: this.params.checkpoints,
        when: this.mayCheckpoint,
        run: this.takeCheckpoint,
      },
    };
  }

  handlers(): Handlers<E, LrcMessage | Restarted | Reported> {
    return { ...bound(this.rules, this.rules.handlers()), RESTARTED: this.onRestarted, REPORT: this.onReported };
  }

  accepts(node: LrcView<E>, message: Message<E>, from: string): boolean {
    return node.state.unheard.has(from) || !this.holdsBack(node, message);
  }

  /** Requests wait for the recovery. */
  holdsBack(node: LrcView<E>, message: Message<E>): boolean {
    if (node.state.mode === 'live') return !this.rules.accepts(node, message);
    return ['ACQUIRE', 'FORWARD', ...this.asked].includes(message.type);
  }

  /** Drops a message that was meant for a dead process, and a request that came from one. */
  receive(node: LrcNode<E>, message: Message<E> & { restarts?: number }, from: string): void {
    const { type, restarts = 0 } = message;
    const forTheDead = node.state.unheard.has(from) && type !== 'RESTARTED' && type !== 'REPORT';
    const fromTheDead = this.asked.includes(type) && restarts < (node.state.restartsOf?.[from] ?? 0);
    if (!forTheDead && !fromTheDead) dispatch(this, node, message, from);
  }

  /** A checkpoint is taken between two operations. */
  private mayCheckpoint({ state }: LrcView<E>): boolean {
    return state.mode === 'live' && state.waiting === null && state.collection !== 'under-way';
  }

  protected takeCheckpoint(node: LrcNode<E>): void {
    saveCheckpoint(node);
  }

  restart(node: LrcNode<E>): void {
    node.atomically(() => {
      this.restore(node, { replay: true });
      if (this.rules.durableLocks) voidRequests(node, this.rules.layout);
    });
    this.rejoin(node);
  }

  /** Puts the node back at its checkpoint, or with none at its start. */
  protected restore(node: LrcNode<E>, { replay }: { replay: boolean }): void {
    const saved = node.disk.checkpoint;
    node.state = saved ? copy(saved) : this.rules.initialState(node);
    node.state.repeating = replay;
    if (saved) node.reach('checkpoint-restored');
    node.observe({ kind: 'rollback', to: saved ? saved.application.next : null, replay });
  }

  protected rejoin(node: LrcNode<E>): void {
    node.state.mode = 'rejoining';
    const query = this.query?.(node) ?? null;
    const restarted: Restarted = { type: 'RESTARTED', query, restarts: countRestart<Host>(node, 'restarts') };
    node.state.unheard = ask<Host>(node, restarted);
  }

  private onRestarted(node: LrcNode<E>, { query, restarts }: Restarted, from: string): void {
    const { state } = node;
    state.restartsOf = { ...state.restartsOf, [from]: restarts };
    delete state.arrivals[from];
    state.collectors.delete(from);
    const reported: Reported = { type: 'REPORT', report: this.report?.(node, query, from) ?? null, restarts };
    node.send(from, reported);
    if (from in state.unanswered) this.rules.send(node, from, state.unanswered[from]);
    // The other node may have been down when this one announced its own restart.
    if (gather(state.unheard, from)) this.beginReplay(node);
  }

  private onReported(node: LrcNode<E>, { report, restarts }: Reported, from: string): void {
    if (restarts !== node.disk.restarts || !node.state.unheard.has(from)) return;
    this.onReport?.(node, report, from);
    if (gather(node.state.unheard, from)) this.beginReplay(node);
  }

  protected beginReplay(node: LrcNode<E>): void {
    node.state.mode = 'replaying';
  }

  private canStep(node: LrcView<E>): boolean {
    return node.state.mode === 'live' ? this.rules.canRun(node) : isReplaying(node) && node.state.waiting === null;
  }

  protected step(node: LrcNode<E>): void {
    if (isReplaying(node)) this.replayStep(node);
    else if (due(node).kind === 'acquire') this.acquireAfresh(node, () => this.rules.run(node));
    else this.rules.run(node);
  }

  /** The recovery ends in a step of its own, so that blocked requests can be served before the next operation. */
  private replayStep(node: LrcNode<E>): void {
    if (this.replayIsOver(node) || !hasNext(node)) return this.goLive(node);
    const operation = nextOperation(node);
    if (operation.kind === 'acquire') return this.replayAcquire(node, operation.lock);
    if (operation.kind === 'barrier') {
      arriveAtBarrier(node);
      return this.replayBarrier(node);
    }
    const page = 'key' in operation && this.rules.layout.pageOf[operation.key];
    if (page && node.state.pages[page].status === 'invalid' && this.replayMiss) this.replayMiss(node, page);
    else this.rules.run(node);
  }

  /** Repeats a crossing, at which the node had received these intervals. */
  protected crossAgain(node: LrcNode<E>, intervals: readonly Interval[]): void {
    if (this.rules.managesBarrier(node)) this.rules.gather(node, intervals);
    else this.rules.incorporate(node, intervals);
    node.reach('barrier-replayed');
    this.rules.leaveBarrier(node);
  }

  /** Ends the recovery. Acquires that the node has not repeated by now never happened. */
  protected goLive(node: LrcNode<E>): void {
    node.state.mode = 'live';
    node.atomically(() => {
      if (this.rules.durableLocks) strikeTenures(node, this.rules.layout, node.state.application.next);
      node.recovered();
    });
    node.reach('recovery');
  }

  /**
   * A program without races is determined by the order of its acquires. So until its first new acquire a recovered node
   * must repeat what it did before, and only from there on is the rest of its old run undone.
   */
  protected acquireAfresh(node: LrcNode<E>, acquire: () => void): void {
    node.atomically(() => {
      if (node.state.repeating) {
        node.observe({ kind: 'resume' });
        node.reach('acquire-after-recovery');
      }
      node.state.repeating = false;
      acquire();
    });
  }
}
