// Mechanism 1 (§4.2.1): vectors count the messages sent and received, and their sum shows what is in transit.

import { copy } from '../../../checker/index.js';
import { gather, param, type Actions, type Handlers, type ParamsOf } from '../../../checker/kit/index.js';
import { LazyCommit } from '../base/lazy-commit/rules.js';
import { COORDINATOR, CORE_PARAMS } from '../base/lazy-commit/types.js';
import type { CoreMessage, Data, Manager, Site, VectorMessage } from '../base/lazy-commit/types.js';

export const PARAMS = {
  ...CORE_PARAMS,
  strategy: param('pessimistic', 'How the coordinator learns of late receipts (§4.2.1)', ['pessimistic', 'optimistic']),
  closingSession: param(false, 'One more session begins when all else is over, as periodic checkpoints would have it'),
};
export type Params = ParamsOf<typeof PARAMS>;

export interface Vectors {
  pre: number[];
  cur: number[];
  /** Pessimistic: the count that the coordinator has named, less the messages logged since the reply. */
  outstanding: number;
  /** At the coordinator: each other node's `pre`. */
  reported: Record<string, number[]>;
  /** At the coordinator: the closing session has begun, and no rollback has undone it. */
  closed: boolean;
}

export type VectorNode = Site<Vectors>;

export class TransitVector extends LazyCommit<Vectors, Params> {
  protected initialTransit(): Vectors {
    const zero = (): number[] => Array<number>(this.params.nodes).fill(0);
    return { pre: zero(), cur: zero(), outstanding: 0, reported: {}, closed: false };
  }

  override handlers(): Handlers<Manager<Vectors>, (CoreMessage | VectorMessage)['type']> {
    return {
      ...super.handlers(),
      REPLY: (node, reply, from) => {
        if (!this.inSession(node, reply)) return;
        this.record(node, reply.pre, from);
        if (gather(node.state.awaited, from) && this.params.strategy === 'pessimistic') this.nameOutstanding(node);
        this.commitIfReady(node);
      },
      REPORT: (node, report, from) => {
        if (!this.inSession(node, report)) return;
        this.record(node, report.pre, from);
        this.commitIfReady(node);
      },
      // §4.2.1 has a node answer whatever its status bit, which matters if that was set too early.
      OUTSTANDING: (node, message) => {
        if (this.isCurrent(node, message) && message.csn === node.disk.tags.csn)
          this.awaitOutstanding(node, message.count);
      },
    };
  }

  override actions(): Actions<Manager<Vectors>> {
    if (!this.params.closingSession) return super.actions();
    return {
      ...super.actions(),
      'closing checkpoint': {
        idle: true,
        when: ({ id, state }) => id === COORDINATOR && state.phase === 'running' && !state.transit.closed,
        run: (node) => {
          node.state.transit.closed = true;
          this.beginSession(node);
        },
      },
    };
  }

  protected onSend(node: VectorNode, to: string): void {
    const { pre, cur } = node.state.transit;
    (node.disk.tags.permanent ? pre : cur)[node.all.indexOf(to)]++;
  }

  onReceive(node: VectorNode, data: Data): void {
    const { pre, cur } = node.state.transit;
    const { csn, permanent } = node.disk.tags;
    const wasInTransit = data.csn < csn;
    (wasInTransit || permanent || data.permanent ? pre : cur)[node.index]--;
    if (!wasInTransit) return;
    if (node.id === COORDINATOR) this.commitIfReady(node);
    else if (this.params.strategy === 'optimistic') this.answer(node, 'REPORT');
    else this.awaitOutstanding(node, -1);
  }

  protected onPermanent(node: VectorNode): void {
    const { cur, outstanding, closed } = node.state.transit;
    node.state.transit = { ...this.initialTransit(), pre: cur, outstanding, closed };
  }

  protected onCheckpoint(node: VectorNode): void {
    this.answer(node, 'REPLY');
  }

  nothingInTransit(node: VectorNode): boolean {
    return this.sum(node).every((count) => count === 0);
  }

  /** Sum_V. */
  private sum(node: VectorNode): number[] {
    const { pre, reported } = node.state.transit;
    return pre.map((own, index) => Object.values(reported).reduce((total, vector) => total + vector[index], own));
  }

  /** Vectors can overtake each other. The later one shows more receipts. */
  record(node: VectorNode, vector: number[], from: string): void {
    const { reported } = node.state.transit;
    const index = node.all.indexOf(from);
    if (!(from in reported) || vector[index] < reported[from][index]) reported[from] = copy(vector);
  }

  private nameOutstanding(node: VectorNode): void {
    this.sum(node).forEach((count, index) => {
      if (count !== 0 && index !== node.index)
        node.send(node.all[index], { type: 'OUTSTANDING', count, ...this.session(node) });
    });
  }

  /** The messages may come before the count does, which takes the balance below zero. */
  private awaitOutstanding(node: VectorNode, change: number): void {
    node.state.transit.outstanding += change;
    if (node.state.transit.outstanding === 0) this.answer(node, 'REPORT');
  }

  private answer(node: VectorNode, type: 'REPLY' | 'REPORT'): void {
    node.send(COORDINATOR, { type, pre: node.state.transit.pre, ...this.session(node) });
  }
}
