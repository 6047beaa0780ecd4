// The explored graph, kept only when a liveness check needs it.

import { IntList, sharedCopy } from '../tables.js';

/** Bare buffers, because a view of 4 GB or more loses its length on the way to another thread. */
export type GraphMemory = Record<(typeof LISTS)[number], ArrayBufferLike>;

const LISTS = ['starts', 'targets', 'labels'] as const;

export class Graph {
  /** The edges of state i are those from `starts[i]` up to `starts[i + 1]`. */
  readonly starts = new IntList();
  readonly targets = new IntList();
  /** Each edge's fairness label. */
  readonly labels = new IntList();

  static join(memory: GraphMemory): Graph {
    const graph = new Graph();
    for (const name of LISTS) {
      graph[name].items = new Int32Array(memory[name]);
      graph[name].length = graph[name].items.length;
    }
    return graph;
  }

  /** Moves the finished graph to where other threads can read it. */
  share(reserve: (bytes: number) => void): GraphMemory {
    const [starts, targets, labels] = LISTS.map((name) => {
      const list = this[name];
      reserve(4 * list.length);
      list.items = sharedCopy(list.items, list.length);
      return list.items.buffer;
    });
    return { starts, targets, labels };
  }

  get size(): number {
    return this.starts.length - 1;
  }

  /** From the last state in `starts` to another. A step that changes nothing plays no part in liveness. */
  addEdge(target: number, label: number): void {
    this.targets.push(target);
    this.labels.push(label);
  }

  /** Whether a run can go on for ever. */
  hasCycle(): boolean {
    const { size } = this;
    const [starts, targets] = [this.starts.items, this.targets.items];
    const waiting = new Int32Array(size);
    for (let edge = 0; edge < starts[size]; edge++) waiting[targets[edge]]++;
    const order = new Int32Array(size);
    let sorted = 0;
    for (let state = 0; state < size; state++) if (waiting[state] === 0) order[sorted++] = state;
    for (let next = 0; next < sorted; next++) {
      const state = order[next];
      for (let edge = starts[state]; edge < starts[state + 1]; edge++) {
        if (--waiting[targets[edge]] === 0) order[sorted++] = targets[edge];
      }
    }
    return sorted < size;
  }
}

/** The component is the part of `states` from `start` up to `end`, and lasts only for the call. */
export type ComponentVisitor = (states: Int32Array, start: number, end: number) => void;

/** Tarjan's strongly connected components, with its own stack, of any subgraph. */
export class Components {
  private readonly order: Int32Array;
  private readonly low: Int32Array;
  private readonly nextEdge: Int32Array;
  private readonly open: Int32Array;
  private readonly path: Int32Array;

  constructor(private readonly graph: Graph) {
    this.order = new Int32Array(graph.size).fill(-1);
    this.low = new Int32Array(graph.size);
    this.nextEdge = new Int32Array(graph.size);
    this.open = new Int32Array(graph.size);
    this.path = new Int32Array(graph.size);
  }

  /** `order` is 0 for a state still to visit, and -1 for one that is outside the subgraph or already placed. */
  forEach(states: Int32Array, visit: ComponentVisitor, onState: () => void): void {
    const { order, low, nextEdge, open, path } = this;
    const [starts, targets] = [this.graph.starts.items, this.graph.targets.items];
    let [count, opened, depth] = [0, 0, 0];
    const enter = (state: number): void => {
      onState();
      order[state] = low[state] = ++count;
      nextEdge[state] = starts[state];
      open[opened++] = path[depth++] = state;
    };
    for (const state of states) order[state] = 0;
    for (const root of states) {
      if (order[root] === 0) enter(root);
      while (depth > 0) {
        const state = path[depth - 1];
        const last = starts[state + 1];
        let edge = nextEdge[state];
        for (; edge < last && order[targets[edge]] !== 0; edge++) {
          const seen = order[targets[edge]];
          if (seen > 0 && seen < low[state]) low[state] = seen;
        }
        if (edge < last) {
          nextEdge[state] = edge + 1;
          enter(targets[edge]);
          continue;
        }
        if (--depth > 0) low[path[depth - 1]] = Math.min(low[path[depth - 1]], low[state]);
        if (low[state] !== order[state]) continue;
        const end = opened;
        do order[open[--opened]] = -1;
        while (open[opened] !== state);
        visit(open, opened, end);
      }
    }
  }
}
