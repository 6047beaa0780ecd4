// Finds a fair run that meets a trigger and never meets the goal afterwards (Emerson and Lei's refinement of strongly
// connected components). Fairness concerns only steps that change the state, and a run may stand still where no fair
// step does.

import type { FairnessClass } from '../model/system.js';
import { Components, type Graph } from './graph.js';

/** A walk: `labels[i]` is the fairness label of the edge from `states[i]` to `states[i + 1]`. */
interface Walk {
  states: number[];
  labels: number[];
}

/** It starts at a trigger state. The walk from `loop` on is a cycle, and may be empty. */
export interface Lasso extends Walk {
  loop: number;
}

export class FairCycles {
  /** The numbers of the classes of each label. */
  private readonly classes: number[][];
  private readonly strong: boolean[] = [];

  constructor(
    private readonly graph: Graph,
    fairness: FairnessClass[][],
  ) {
    const numbers = new Map<string, number>();
    this.classes = fairness.map((classes) =>
      classes.map(({ name, strong }) => {
        if (!numbers.has(name)) numbers.set(name, this.strong.push(strong) - 1);
        return numbers.get(name) as number;
      }),
    );
  }

  find(isTrigger: (state: number) => boolean, isGoal: (state: number) => boolean): Lasso | undefined {
    const { size } = this.graph;
    // Breadth first from the triggers, so that the nearest fair component gives a short stem.
    const reached: number[] = [];
    const distance = new Int32Array(size).fill(-1);
    const via = new Int32Array(size).fill(-1);
    const parent = new Int32Array(size).fill(-1);
    const seen = new Uint8Array(size);
    const reach = (state: number, from: number, edge: number): void => {
      if (seen[state]) return;
      seen[state] = 1;
      if (isGoal(state)) return;
      distance[state] = from < 0 ? 0 : distance[from] + 1;
      parent[state] = from;
      via[state] = edge;
      reached.push(state);
    };
    for (let state = 0; state < size; state++) if (isTrigger(state)) reach(state, -1, -1);
    for (const state of reached) this.forEachEdge(state, (target, _, edge) => reach(target, state, edge));

    let best: { entry: number; component: number[] } | undefined;
    const nearer = (one: number, other: number): number => distance[one] - distance[other] || one - other;
    for (const component of this.fairComponents(reached)) {
      const entry = component.reduce((one, other) => (nearer(one, other) <= 0 ? one : other));
      if (!best || nearer(entry, best.entry) < 0) best = { entry, component };
    }
    if (!best) return undefined;
    const stem = [best.entry];
    while (parent[stem[stem.length - 1]] >= 0) stem.push(parent[stem[stem.length - 1]]);
    stem.reverse();
    const cycle = this.fairCycle(best.entry, new Set(best.component));
    return {
      states: [...stem, ...cycle.states.slice(1)],
      labels: [...stem.slice(1).map((state) => this.graph.labels.items[via[state]]), ...cycle.labels],
      loop: stem.length - 1,
    };
  }

  private forEachEdge(state: number, visit: (target: number, label: number, edge: number) => void): void {
    const { starts, targets, labels } = this.graph;
    for (let edge = starts.items[state]; edge < starts.items[state + 1]; edge++) {
      if (targets.items[edge] !== state) visit(targets.items[edge], labels.items[edge], edge);
    }
  }

  private enabledIn(state: number): Set<number> {
    const enabled = new Set<number>();
    this.forEachEdge(state, (_, label) => this.classes[label].forEach((kind) => enabled.add(kind)));
    return enabled;
  }

  /** The classes that a run would be unfair to, if it visited just these states for ever and took just these classes. */
  private neglected(states: number[], taken: Set<number>): number[] {
    const enabledCounts = new Map<number, number>();
    for (const state of states) {
      for (const kind of this.enabledIn(state)) enabledCounts.set(kind, (enabledCounts.get(kind) ?? 0) + 1);
    }
    return [...enabledCounts]
      .filter(([kind, count]) => !taken.has(kind) && (this.strong[kind] || count === states.length))
      .map(([kind]) => kind);
  }

  private *fairComponents(states: number[]): Generator<number[]> {
    const components = new Components(this.graph);
    const pending = [states];
    for (let part = pending.pop(); part; part = pending.pop()) {
      for (const component of components.of(part)) {
        const members = new Set(component);
        const taken = new Set<number>();
        for (const state of component) {
          this.forEachEdge(state, (target, label) => {
            if (members.has(target)) this.classes[label].forEach((kind) => taken.add(kind));
          });
        }
        const neglected = this.neglected(component, taken);
        if (neglected.length === 0) yield component;
        // A fair cycle may still exist among the states in which no neglected class is enabled.
        else if (component.length > 1) {
          pending.push(component.filter((state) => !neglected.some((kind) => this.enabledIn(state).has(kind))));
        }
      }
    }
  }

  /** Adds a detour for one neglected class after another, until the cycle is fair. */
  private fairCycle(entry: number, members: Set<number>): Walk {
    const cycle: Walk = { states: [entry], labels: [] };
    const extend = (arrives: (target: number, label: number) => boolean): void => {
      const detour = this.shortestWalk(cycle.states[cycle.states.length - 1], members, arrives);
      cycle.states = cycle.states.concat(detour.states);
      cycle.labels = cycle.labels.concat(detour.labels);
    };
    for (;;) {
      const taken = new Set(cycle.labels.flatMap((label) => this.classes[label]));
      const kind = this.neglected([...new Set(cycle.states)], taken).at(0);
      if (kind !== undefined) {
        extend(
          (target, label) =>
            this.classes[label].includes(kind) || (!this.strong[kind] && !this.enabledIn(target).has(kind)),
        );
      } else if (cycle.states[cycle.states.length - 1] !== entry) extend((target) => target === entry);
      else return cycle;
    }
  }

  /** The states after `start`, and the labels, of a shortest walk whose last edge `arrives`. */
  private shortestWalk(start: number, members: Set<number>, arrives: (target: number, label: number) => boolean): Walk {
    interface Hop {
      state: number;
      label: number;
      previous?: Hop;
    }
    const hops = new Map<number, Hop>([[start, { state: start, label: 0 }]]);
    for (const previous of hops.values()) {
      let last: Hop | undefined;
      this.forEachEdge(previous.state, (state, label) => {
        if (!members.has(state)) return;
        if (arrives(state, label)) last ??= { state, label, previous };
        if (!hops.has(state)) hops.set(state, { state, label, previous });
      });
      if (!last) continue;
      const walk: Hop[] = [];
      for (let hop: Hop = last; hop.previous; hop = hop.previous) walk.push(hop);
      walk.reverse();
      return { states: walk.map(({ state }) => state), labels: walk.map(({ label }) => label) };
    }
    throw new Error('A fair component has a detour for every class');
  }
}
