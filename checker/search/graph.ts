// The explored graph, kept only when a liveness check needs it.

import { IntList } from './tables.js';

export class Graph {
  /** The edges of state i are those from `starts[i]` up to `starts[i + 1]`. */
  readonly starts = new IntList();
  readonly targets = new IntList();
  /** Each edge's fairness label. */
  readonly labels = new IntList();

  get size(): number {
    return this.starts.length - 1;
  }

  /** Whether a run can go on for ever. A step that changes nothing does not count. */
  hasCycle(): boolean {
    const { size } = this;
    const [starts, targets] = [this.starts.items, this.targets.items];
    const waiting = new Int32Array(size);
    for (let state = 0; state < size; state++) {
      for (let edge = starts[state]; edge < starts[state + 1]; edge++) {
        if (targets[edge] !== state) waiting[targets[edge]]++;
      }
    }
    const order = new Int32Array(size);
    let sorted = 0;
    for (let state = 0; state < size; state++) if (waiting[state] === 0) order[sorted++] = state;
    for (let next = 0; next < sorted; next++) {
      const state = order[next];
      for (let edge = starts[state]; edge < starts[state + 1]; edge++) {
        if (targets[edge] !== state && --waiting[targets[edge]] === 0) order[sorted++] = targets[edge];
      }
    }
    return sorted < size;
  }
}

/** Tarjan's strongly connected components, with its own stack, of any subgraph. */
export class Components {
  private readonly order: Int32Array;
  private readonly low: Int32Array;
  private readonly nextEdge: Int32Array;

  constructor(private readonly graph: Graph) {
    this.order = new Int32Array(graph.size).fill(-1);
    this.low = new Int32Array(graph.size);
    this.nextEdge = new Int32Array(graph.size);
  }

  /** `order` is 0 for a state still to visit, and -1 for one that is outside the subgraph or already placed. */
  *of(states: Iterable<number>): Generator<number[]> {
    const { order, low, nextEdge } = this;
    const [starts, targets] = [this.graph.starts.items, this.graph.targets.items];
    const open: number[] = [];
    const path: number[] = [];
    let count = 0;
    const enter = (state: number): void => {
      order[state] = low[state] = ++count;
      nextEdge[state] = starts[state];
      open.push(state);
      path.push(state);
    };
    for (const state of states) order[state] = 0;
    for (const root of states) {
      if (order[root] === 0) enter(root);
      while (path.length > 0) {
        const state = path[path.length - 1];
        if (nextEdge[state] < starts[state + 1]) {
          const target = targets[nextEdge[state]++];
          if (order[target] === 0) enter(target);
          else if (order[target] > 0) low[state] = Math.min(low[state], order[target]);
          continue;
        }
        path.pop();
        const parent = path.at(-1);
        if (parent !== undefined) low[parent] = Math.min(low[parent], low[state]);
        if (low[state] !== order[state]) continue;
        const component = open.splice(open.lastIndexOf(state));
        for (const member of component) order[member] = -1;
        yield component;
      }
    }
  }
}
