// One run of one handler: what it reads, what it chooses, and the effects that it asks for. Nothing is applied here.

import { InputError } from '../../../support/input-error.js';
import type { Choose } from '../choices.js';
import { isInModel } from '../outside-world.js';
import type { Reader } from '../system.js';
import type { Becoming, Effect } from './effect.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
import { LocalNode } from './local-node.js';
import type { Filling } from './workload.js';

/** What is left of a run when it is over. */
export interface Outcome extends Pick<HandlerRun, 'effects' | 'picks' | 'fillings' | 'reaches' | 'asks' | 'failure'> {
  /** The node's own next state. Undefined if the handler waited. */
  last: Becoming | undefined;
}

export class HandlerRun {
  /** A crash can fall between two of these lists, but not inside one. */
  readonly effects: Effect[][] = [];
  /** What was chosen, for the step's name. */
  readonly picks: string[] = [];
  readonly fillings: { node: NodeLayout; filling: Filling; name: string }[] = [];
  readonly reaches: string[] = [];
  /** The assertions that it has evaluated. */
  readonly asks: string[] = [];
  /** The cells that it has set. */
  cells: Map<string, unknown> | undefined;
  failure: { property: string; reason: string } | undefined;
  waited = false;
  isOver = false;
  /** The node whose step this is. */
  readonly own: LocalNode;

  private readonly others: LocalNode[] = [];
  private atomicDepth = 0;
  private unit: Effect[] | undefined;

  /** With no `choose`, this is a guard's run, and everything is read-only. `record` stands in for the state's. */
  constructor(
    readonly layout: Layout,
    readonly reader: Reader,
    node: NodeLayout,
    readonly choose?: Choose,
    record = reader.read(node.slot) as NodeRecord,
  ) {
    this.own = new LocalNode(layout, node, record);
  }

  /** A node as this run has left it so far. */
  local(node: NodeLayout): LocalNode {
    let local = this.touched(node);
    if (local) return local;
    this.others.push((local = new LocalNode(this.layout, node, this.reader.read(node.slot) as NodeRecord)));
    return local;
  }

  touched(node: NodeLayout): LocalNode | undefined {
    return node === this.own.node ? this.own : this.others.find((other) => other.node === node);
  }

  /** Work that a handler left for later is an error already, so only a use in another step throws. */
  requireCurrent(): void {
    if (this.isOver && isInModel())
      throw new InputError('this node belongs to an earlier step. Use the one that the handler is given.');
  }

  requireHandler(): Choose {
    this.requireCurrent();
    if (this.choose) return this.choose;
    throw new InputError('a guard may only look. Move this call to the handler.');
  }

  emit(effect: Effect): void {
    this.requireHandler();
    if (this.atomicDepth === 0 || !this.unit) this.effects.push((this.unit = []));
    this.unit.push(effect);
  }

  atomically<Result>(run: () => Result): Result {
    if (this.atomicDepth++ === 0) this.unit = undefined;
    try {
      return run();
    } finally {
      this.atomicDepth--;
    }
  }

  outcome(last: Becoming | undefined): Outcome {
    const { effects, picks, fillings, reaches, asks, failure } = this;
    return { effects, picks, fillings, reaches, asks, failure, last };
  }

  /** The own node's next volatile part. Throws if a change to another's would be lost. */
  conclude(): Becoming {
    for (const other of this.others) other.requireSettled();
    return this.own.change() ?? this.own.settled;
  }
}
