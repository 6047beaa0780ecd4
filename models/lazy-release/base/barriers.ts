// The Barrier routine of Fig. 3.1, and the garbage collection of §3.2.

import { arriveAtBarrier, completeBarrier } from '../../shared/lock-programs.js';
import type { Vector } from '../../shared/vector.js';
import { between, logicalTime } from './intervals.js';
import { Locking } from './locking.js';
import type { Arrive, Depart, Extension, Interval, LrcNode, LrcParams, LrcView, State } from './types.js';

export abstract class Barriers<E extends Extension, P extends LrcParams = LrcParams> extends Locking<E, P> {
  protected managesBarrier(node: LrcView<E>): boolean {
    return node.id === this.layout.barrierManager;
  }

  /** The other nodes that share the memory. A protocol may have more nodes, such as log servers. */
  protected peersOf({ id }: { readonly id: string }): string[] {
    return this.layout.ids.filter((other) => other !== id);
  }

  protected barrier(node: LrcNode<E>): void {
    arriveAtBarrier(node);
    this.createInterval(node);
    this.awaitDeparture(node);
  }

  protected awaitDeparture(node: LrcNode<E>): void {
    const { state } = node;
    state.waiting = { for: 'departure' };
    if (this.managesBarrier(node)) return this.crossIfComplete(node);
    const intervals = state.intervals.filter((it) => it.creator === node.index && logicalTime(it) > state.announced);
    const arrival: Arrive = { type: 'ARRIVE', crossing: state.crossed, clock: state.clock, intervals };
    this.ask(node, this.layout.barrierManager, arrival);
  }

  /** Only a crash makes a node arrive at a barrier that has been crossed. It gets the same departure as the others. */
  protected onArrive(node: LrcNode<E>, arrival: Arrive, from: string): void {
    if (arrival.crossing < node.state.crossed) return this.sendDeparture(node, from, arrival);
    node.state.arrivals[from] = arrival;
    this.crossIfComplete(node);
  }

  protected crossIfComplete(node: LrcNode<E>): void {
    const { arrivals, waiting, crossed } = node.state;
    if (waiting?.for !== 'departure' || this.peersOf(node).some((id) => arrivals[id]?.crossing !== crossed)) return;
    node.state.arrivals = {};
    const intervals = this.peersOf(node).flatMap((id) => arrivals[id].intervals);
    this.gather(node, intervals);
    for (const id of this.peersOf(node)) this.sendDeparture(node, id, arrivals[id]);
    this.leaveBarrier(node);
  }

  /** The manager takes in all that the others brought to a crossing. */
  protected gather(node: LrcNode<E>, intervals: readonly Interval[]): void {
    this.incorporate(node, intervals);
    node.state.crossings.push(this.recordedTime(node));
  }

  protected sendDeparture(node: LrcNode<E>, to: string, { crossing, clock }: Arrive): void {
    const time: Vector = node.state.crossings[crossing];
    this.send(node, to, { type: 'DEPART', crossing, intervals: between(node.state.intervals, clock, time) });
  }

  protected onDepart(node: LrcNode<E>, { intervals }: Depart, from: string): void {
    delete node.state.unanswered[from];
    this.incorporate(node, intervals);
    this.leaveBarrier(node);
  }

  protected leaveBarrier(node: LrcNode<E>): void {
    const { state } = node;
    state.waiting = null;
    state.announced = this.recordedTime(node)[node.index];
    completeBarrier(node);
    if (++state.crossed === this.params.collectAt) state.collection = 'under-way';
  }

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

  protected onCollected(node: LrcNode<E>, from: string): void {
    if (node.state.collection === 'done') return this.send(node, from, { type: 'RESUME' });
    if (node.state.collectors.add(from).size === this.layout.ids.length) this.concludeCollection(node);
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
    for (const entry of Object.values(state.pages))
      if (entry.twin) Object.assign(entry, { twin: null, status: 'read-only' });
  }
}
