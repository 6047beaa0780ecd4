// Finds a fair run that meets a trigger and never meets the goal afterwards (Emerson and Lei's refinement of strongly
// connected components). Fairness concerns only steps that change the state, and a run may stand still where no fair
// step does.

import type { FairnessClass } from '../../model/system.js';
import { IntList } from '../tables.js';
import { Components, type ComponentVisitor, type Graph } from './graph.js';

/** A walk: `labels[i]` is the fairness label of the edge from `states[i]` to `states[i + 1]`. */
interface Walk {
  states: number[];
  labels: number[];
}

/** It starts at a trigger state. The walk from `loop` on is a cycle, and may be empty. */
export interface Lasso extends Walk {
  loop: number;
}

/** What the search for a lasso needs beside the graph. */
const BYTES_PER_STATE = 48;
export const STATES_BETWEEN_CHECKS = 256;

export class FairCycles {
  /** The numbers of the classes of each label. */
  private readonly classes: number[][];
  private readonly strong: boolean[] = [];
  /** By state: the last component that it was seen in. */
  private readonly homes: Int32Array;
  private home = 0;

  constructor(
    private readonly graph: Graph,
    fairness: FairnessClass[][],
    reserve: (bytes: number) => void,
  ) {
    reserve(graph.size * BYTES_PER_STATE);
    this.homes = new Int32Array(graph.size);
    const numbers = new Map<string, number>();
    this.classes = fairness.map((classes) =>
      classes.map(({ name, strong }) => {
        if (!numbers.has(name)) numbers.set(name, this.strong.push(strong) - 1);
        return numbers.get(name) as number;
      }),
    );
  }

  /** `mayGoOn` is called now and then, and may throw. */
  find(
    isTrigger: (state: number) => boolean,
    isGoal: (state: number) => boolean,
    mayGoOn: () => void,
  ): Lasso | undefined {
    let work = 0;
    const onState = (): void => {
      if (++work % STATES_BETWEEN_CHECKS === 0) mayGoOn();
    };
    const { size } = this.graph;
    const [starts, targets] = [this.graph.starts.items, this.graph.targets.items];
    // Breadth first from the triggers, so that the nearest fair component gives a short stem.
    const reached = new IntList();
    const distance = new Int32Array(size).fill(-1);
    const via = new Int32Array(size).fill(-1);
    const parent = new Int32Array(size).fill(-1);
    const seen = new Uint8Array(size);
    const reach = (state: number, from: number, edge: number): void => {
      seen[state] = 1;
      onState();
      if (isGoal(state)) return;
      distance[state] = from < 0 ? 0 : distance[from] + 1;
      parent[state] = from;
      via[state] = edge;
      reached.push(state);
    };
    for (let state = 0; state < size; state++) {
      onState();
      if (isTrigger(state)) reach(state, -1, -1);
    }
    for (let next = 0; next < reached.length; next++) {
      const state = reached.items[next];
      for (let edge = starts[state]; edge < starts[state + 1]; edge++)
        if (!seen[targets[edge]]) reach(targets[edge], state, edge);
    }

    let best: { entry: number; component: Int32Array } | undefined;
    const nearer = (one: number, other: number): number => distance[one] - distance[other] || one - other;
    this.forEachFairComponent(reached.items.subarray(0, reached.length), onState, (states, start, end) => {
      let entry = states[start];
      for (let at = start + 1; at < end; at++) if (nearer(states[at], entry) < 0) entry = states[at];
      if (!best || nearer(entry, best.entry) < 0) best = { entry, component: states.slice(start, end) };
    });
    if (!best) return undefined;
    const stem = [best.entry];
    while (parent[stem[stem.length - 1]] >= 0) stem.push(parent[stem[stem.length - 1]]);
    stem.reverse();
    this.settle(best.component);
    const cycle = this.fairCycle(best.entry);
    return {
      states: [...stem, ...cycle.states.slice(1)],
      labels: [...stem.slice(1).map((state) => this.graph.labels.items[via[state]]), ...cycle.labels],
      loop: stem.length - 1,
    };
  }

  /** Makes these the states whose home is `home`. */
  private settle(component: Int32Array): void {
    this.home++;
    for (const state of component) this.homes[state] = this.home;
  }

  private enables(state: number, isWanted: (classes: number[]) => boolean): boolean {
    const { starts, labels } = this.graph;
    for (let edge = starts.items[state]; edge < starts.items[state + 1]; edge++)
      if (isWanted(this.classes[labels.items[edge]])) return true;
    return false;
  }

  /** The labels of the edges within the component at `home`. */
  private labelsWithin(component: Int32Array): Set<number> {
    const [starts, targets, labels] = [this.graph.starts.items, this.graph.targets.items, this.graph.labels.items];
    const { homes, home } = this;
    const isFound = new Uint8Array(this.classes.length);
    const found = new Set<number>();
    for (const state of component) {
      for (let edge = starts[state]; edge < starts[state + 1]; edge++) {
        if (isFound[labels[edge]] || homes[targets[edge]] !== home) continue;
        isFound[labels[edge]] = 1;
        found.add(labels[edge]);
      }
    }
    return found;
  }

  /** The classes that a run would be unfair to, if it visited just these states for ever and took just these labels. */
  private neglected(states: Int32Array, takenLabels: Iterable<number>): number[] {
    const [starts, labels] = [this.graph.starts.items, this.graph.labels.items];
    const taken = new Set([...takenLabels].flatMap((label) => this.classes[label]));
    const enabled: number[] = [];
    const counts = new Int32Array(this.strong.length);
    const lastCounted = new Int32Array(this.strong.length).fill(-1);
    for (const state of states) {
      for (let edge = starts[state]; edge < starts[state + 1]; edge++) {
        const classes = this.classes[labels[edge]];
        for (let at = 0; at < classes.length; at++) {
          if (lastCounted[classes[at]] !== state && counts[classes[at]]++ === 0) enabled.push(classes[at]);
          lastCounted[classes[at]] = state;
        }
      }
    }
    return enabled.filter((kind) => !taken.has(kind) && (this.strong[kind] || counts[kind] === states.length));
  }

  private forEachFairComponent(states: Int32Array, onState: () => void, visit: ComponentVisitor): void {
    const components = new Components(this.graph);
    const pending = [states];
    const hasClass = (classes: number[]): boolean => classes.length > 0;
    const judge: ComponentVisitor = (all, start, end) => {
      // Most components are one state, where a run can only stand still.
      if (end === start + 1) return this.enables(all[start], hasClass) ? undefined : visit(all, start, end);
      // In the order of their numbers, their edges are read from one end of the memory to the other.
      const component = all.subarray(start, end).sort();
      this.settle(component);
      const neglected = this.neglected(component, this.labelsWithin(component));
      if (neglected.length === 0) return visit(all, start, end);
      // A fair cycle may still exist among the states in which no neglected class is enabled.
      const isNeglected = (classes: number[]): boolean => classes.some((kind) => neglected.includes(kind));
      const rest = component.filter((state) => !this.enables(state, isNeglected));
      if (rest.length > 0) pending.push(rest);
    };
    for (let part = pending.pop(); part; part = pending.pop()) components.forEach(part, judge, onState);
  }

  /** Adds a detour for one neglected class after another, until the cycle is fair. */
  private fairCycle(entry: number): Walk {
    const cycle: Walk = { states: [entry], labels: [] };
    const extend = (arrives: (target: number, label: number) => boolean): void => {
      const detour = this.shortestWalk(cycle.states[cycle.states.length - 1], arrives);
      cycle.states = cycle.states.concat(detour.states);
      cycle.labels = cycle.labels.concat(detour.labels);
    };
    for (;;) {
      const kind = this.neglected(Int32Array.from(new Set(cycle.states)), cycle.labels).at(0);
      if (kind !== undefined) {
        const hasKind = (classes: number[]): boolean => classes.includes(kind);
        extend(
          (target, label) => hasKind(this.classes[label]) || (!this.strong[kind] && !this.enables(target, hasKind)),
        );
      } else if (cycle.states[cycle.states.length - 1] !== entry) extend((target) => target === entry);
      else return cycle;
    }
  }

  /** The states after `start`, and the labels, of a shortest walk at `home` whose last edge `arrives`. */
  private shortestWalk(start: number, arrives: (target: number, label: number) => boolean): Walk {
    interface Hop {
      state: number;
      label: number;
      previous?: Hop;
    }
    const { starts, targets, labels } = this.graph;
    const hops = new Map<number, Hop>([[start, { state: start, label: 0 }]]);
    for (const previous of hops.values()) {
      let last: Hop | undefined;
      for (let edge = starts.items[previous.state]; edge < starts.items[previous.state + 1]; edge++) {
        const [state, label] = [targets.items[edge], labels.items[edge]];
        if (this.homes[state] !== this.home) continue;
        if (arrives(state, label)) last ??= { state, label, previous };
        if (!hops.has(state)) hops.set(state, { state, label, previous });
      }
      if (!last) continue;
      const walk: Hop[] = [];
      for (let hop: Hop = last; hop.previous; hop = hop.previous) walk.push(hop);
      walk.reverse();
      return { states: walk.map(({ state }) => state), labels: walk.map(({ label }) => label) };
    }
    throw new Error('A fair component has a detour for every class');
  }
}
