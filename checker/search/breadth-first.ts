// The search of a protocol that puts nothing off and skips nothing. It finds shortest runs, and keeps the graph for
// liveness. States are numbered in the order found, so the store is also the queue.

import { Enabled } from './enabled.js';
import { Graph } from './graph.js';
import { MILLISECONDS_BETWEEN_PAUSES, type Limits } from './limits.js';
import { FairCycles, pathOfLasso } from './liveness.js';
import { outcomeOf, type Outcome, type Path } from './outcome.js';
import { copyKey, hashKey } from './store/packing.js';
import type { StateChecks } from './state-checks.js';
import { StateStore } from './store/state-store.js';
import { EDIT_COUNT, FAILS, FAIRNESS, STEP_COUNT, STEP_HEADER, type StepCache } from './cache/step-cache.js';
import { IntList, withRoom } from './tables.js';

export class BreadthFirst {
  readonly store: StateStore;
  transitions = 0;

  private readonly enabled: Enabled;
  private readonly graph: Graph | undefined;
  /** The state that each was first reached from, or -1. */
  private readonly parents = new IntList();
  /** The successors of one state. */
  private readonly labels = new IntList();
  private keys: Int32Array = new Int32Array(64);
  private hashes: Int32Array = new Int32Array(64);
  private next = 0;
  private initialCount = 0;
  /** A run may end short of a liveness goal, so the absence of cycles does not settle it. */
  private endsShortOfGoal = false;

  constructor(
    private readonly cache: StepCache,
    private readonly checks: StateChecks,
    private readonly limits: Limits,
    /** The first state that gets the early checks. */
    private readonly earlyFrom: number,
  ) {
    this.enabled = new Enabled(cache);
    this.graph = checks.liveness.length > 0 ? new Graph() : undefined;
    this.store = new StateStore(limits.reserve);
  }

  get states(): number {
    return this.store.size;
  }

  get progress(): number {
    return this.store.size;
  }

  *run(initial: Int32Array[], statesBefore: number): Generator<void, Outcome> {
    const { store, limits } = this;
    try {
      const { packing } = this.cache.slots;
      this.keys = withRoom(this.keys, initial.length * packing.words);
      initial.forEach((state, index) => packing.pack(state, this.keys, index * packing.words));
      this.storeAll(initial.length, -1);
      limits.enforce();
      this.initialCount = store.size;
      while (this.next < store.size) {
        const outcome = this.advance(performance.now() + MILLISECONDS_BETWEEN_PAUSES, limits.maxStates - statesBefore);
        if (outcome) return outcome;
        limits.enforceStates(statesBefore + store.size);
        if (this.next === store.size) break;
        yield;
        limits.enforce();
      }
      return this.judgeLiveness();
    } catch (thrown) {
      return outcomeOf(thrown, () => this.pathTo(this.next));
    }
  }

  private advance(until: number, maxStates: number): Outcome | undefined {
    const { store, cache } = this;
    let { misses } = cache;
    while (this.next < store.size && store.size <= maxStates) {
      const outcome = this.expand(this.next);
      if (outcome) return outcome;
      if ((++this.next & 255) === 0 || misses !== cache.misses) {
        misses = cache.misses;
        if (performance.now() > until) break;
      }
    }
    return undefined;
  }

  private expand(index: number): Outcome | undefined {
    const { enabled, checks, graph, labels } = this;
    const state = this.load(index);
    let property = checks.visit(state) ?? (index >= this.earlyFrom ? checks.visitEarly(state) : undefined);
    if (property !== undefined) return { status: 'violated', property, path: this.pathTo(index) };
    enabled.collect();
    const { mayEnd } = enabled;
    if (mayEnd) property = checks.visitEnd(state);
    if (property !== undefined || enabled.flags & FAILS)
      return { status: 'violated', property, path: this.pathTo(index) };
    if (mayEnd) this.endsShortOfGoal ||= checks.endsShortOfGoal(state);

    while (!this.listSuccessors(index));
    this.transitions += labels.length;
    graph?.starts.push(graph.labels.length);
    if (graph) for (let item = 0; item < labels.length; item++) graph.labels.push(labels.items[item]);
    this.storeAll(labels.length, index);
    return undefined;
  }

  /** False if the keys grew longer meanwhile. */
  private listSuccessors(index: number): boolean {
    const { cache, store, labels } = this;
    const { leaves, count, state } = this.enabled;
    const { words } = cache.slots.packing;
    const code = cache.code.items;
    store.acquire(words, 0);
    labels.length = 0;
    for (let at = 0; at < count; at++) {
      const steps = code[leaves[at] + STEP_COUNT];
      this.keys = withRoom(this.keys, (labels.length + steps) * words);
      for (let step = leaves[at] + cache.firstStep, left = steps; left > 0; left--) {
        copyKey(store.keys, index * words, this.keys, labels.length * words, words);
        cache.editKey(step, state, this.keys, labels.length * words);
        labels.push(code[step + FAIRNESS]);
        step += STEP_HEADER + 2 * code[step + EDIT_COUNT];
      }
    }
    return words === cache.slots.packing.words;
  }

  private storeAll(count: number, parent: number): void {
    const { store, keys, parents } = this;
    const { words } = this.cache.slots.packing;
    const hashes = (this.hashes = withRoom(this.hashes, count));
    store.acquire(words, count);
    for (let item = 0; item < count; item++) hashes[item] = hashKey(keys, item * words, words);
    for (let item = 0; item < count; item++) {
      const number = store.add(keys, item * words, hashes[item]);
      if (number === parents.length) parents.push(parent);
      if (parent >= 0) this.graph?.targets.push(number);
    }
  }

  private judgeLiveness(): Outcome {
    const { graph } = this;
    if (!graph) return { status: 'holds' };
    graph.starts.push(graph.targets.length);
    // Every run is then finite, and each meets every goal where it ends.
    if (!this.endsShortOfGoal && !graph.hasCycle()) return { status: 'holds' };
    const { fairness, slots } = this.cache;
    const cycles = new FairCycles(graph, fairness, this.limits);
    const at = (index: number, test: (state: Int32Array) => number): boolean => {
      // An error in the test is reported with the run to this state.
      this.next = index;
      return test(this.load(index)) !== 0;
    };
    for (const { property, triggered, unmet } of this.checks.liveness) {
      const lasso = cycles.find(
        (index) => (triggered ? at(index, triggered) : index < this.initialCount),
        (index) => !at(index, unmet),
      );
      if (!lasso) continue;
      const path = pathOfLasso(lasso, this.pathTo(lasso.states[0]), fairness, (index) =>
        slots.decode(this.load(index)),
      );
      return { status: 'violated', property, path };
    }
    return { status: 'holds' };
  }

  private load(index: number): Int32Array {
    const { keys, words } = this.store;
    this.cache.slots.packing.unpack(keys, index * words, words, this.enabled.state);
    return this.enabled.state;
  }

  private pathTo(last: number): Path {
    const states: unknown[][] = [];
    for (let index = last; index >= 0; index = this.parents.items[index])
      states.push(this.cache.slots.decode(this.load(index)));
    return { states: states.reverse() };
  }
}
