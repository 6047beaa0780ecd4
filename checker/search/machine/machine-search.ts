// The breadth-first search of a machine. Other threads may expand states ahead of it, but it alone numbers them, in the
// order of the queue. So its counts, its graph and its counterexamples do not depend on who helped.

import { attempt } from '../../model/errors.js';
import { fairnessOf, type Machine } from '../../model/machine.js';
import type { FairnessClass, System } from '../../model/system.js';
import type { Coverage } from '../coverage.js';
import { askedHeapBytes } from '../heap.js';
import { Exhausted, HEAP_LIMIT, MILLISECONDS_BETWEEN_PAUSES, type Limits } from '../limits.js';
import { judgeGoals, type Explored } from '../liveness/goals.js';
import { Graph } from '../liveness/graph.js';
import { outcomeOf, type Outcome, type Path } from '../outcome.js';
import type { IdleHelpers } from '../sharing.js';
import { IntList } from '../tables.js';
import { Leader } from '../team/leader.js';
import { Team } from '../team/team.js';
import { Codec } from './codec.js';
import { objectOf } from './decoder.js';
import { callToRepeat, Expander, type Call } from './expander.js';
import { expandingAhead, type MachineInvitation } from './help.js';
import { Tuples } from './tuples.js';

/** The first calls of `next` are repeated at once, many times. So is one that a helper has left to this thread. */
const [SUSPECT_CALLS, REPEATS_OF_SUSPECT] = [16, 8];
/** These are repeated at the end: a variable that one call sets and another reads gives the same result twice in a row. */
const MOST_POSTPONED = 400;

export class MachineSearch {
  transitions = 0;

  private readonly tuples: Tuples;
  private readonly codec: Codec;
  private readonly expander: Expander;
  /** By a state's number: its code, and the state that it was first reached from, or -1. */
  private readonly queue = new IntList();
  private readonly parents = new IntList();
  private next = 0;
  private initialCount = 0;
  private readonly postponed: { number: number; call: Call }[] = [];

  /** Only for liveness: the graph, and the classes of each label. */
  private readonly graph: Graph | undefined;
  private readonly fairness: FairnessClass[][] = [];
  private readonly labels = new Map<number, number>();

  private shared: { leader: Leader; invitation: MachineInvitation } | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly system: System,
    coverage: Coverage,
    private readonly limits: Limits,
    private readonly helpers: IdleHelpers | undefined,
    /** For tests: a pause after every so many moves. */
    private readonly slice = Infinity,
  ) {
    this.tuples = Tuples.create(limits.reserve);
    this.codec = new Codec(this.tuples);
    this.expander = new Expander(machine, system, this.codec, coverage);
    this.graph = this.expander.goals.length > 0 ? new Graph() : undefined;
  }

  get progress(): number {
    return this.queue.length;
  }

  *run(statesBefore: number): Generator<void, Outcome> {
    let outcome: Outcome | undefined;
    try {
      outcome = yield* this.explore(statesBefore);
      const helpers = this.shared && this.helpers;
      this.dismissHelpers();
      outcome ??= yield* this.judgeLiveness(helpers);
      yield* this.repeatPostponed();
      return outcome;
    } catch (thrown) {
      const stop = outcomeOf(thrown, () => this.pathTo(this.next));
      // A violation is replayed before it is shown, so it need not wait for the repeats.
      return outcome?.status === 'violated' && stop.status === 'incomplete' ? outcome : stop;
    }
  }

  dismissHelpers(): void {
    this.shared?.leader.team.dissolve();
    this.shared = undefined;
  }

  private *explore(statesBefore: number): Generator<void, Outcome | undefined> {
    const { machine, queue, limits } = this;
    for (const code of attempt('"initial"', undefined, () => machine.initial.map((state) => this.codec.encode(state))))
      this.numberOf(code, -1);
    this.initialCount = queue.length;
    for (;;) {
      limits.enforce();
      // Whoever caps the heap means to cap the states, though these lie outside it.
      if (this.tuples.bytes > askedHeapBytes()) throw new Exhausted(HEAP_LIMIT);
      const property = this.advance(limits.maxStates - statesBefore);
      if (property !== undefined) return { status: 'violated', property, path: this.pathTo(this.next) };
      limits.enforceStates(statesBefore + queue.length);
      if (this.next === queue.length) return undefined;
      yield;
      this.invite();
    }
  }

  private invite(): void {
    const { machine, system, codec, helpers } = this;
    if (!helpers?.isWorthInviting(this.queue.length, 0)) return;
    if (!this.shared) {
      const team = Team.form(helpers.threads, 1, this.next, this.slice !== Infinity);
      const invitation = { team: team.memory, tuples: this.tuples.share() };
      this.shared = { leader: new Leader(team, expandingAhead(machine, system, codec)), invitation };
    }
    // Nothing waits for them. What a helper has handed back is right, whatever becomes of it afterwards.
    void helpers.invite(this.shared.invitation);
  }

  /** Until the next pause. Returns the property that state `next` breaks. */
  private advance(maxStates: number): string | undefined {
    const { queue } = this;
    const until = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
    for (let left = this.slice; left > 0 && this.next < queue.length && queue.length <= maxStates; left--) {
      const { shared } = this;
      const help = shared?.leader.move(this.next, queue.items, queue.length);
      if (shared && help === 'taken') this.commit(shared.leader.received);
      else if (help !== 'ahead') {
        const property = this.expandNext(help === 'left');
        if (property !== undefined) return property;
        this.commit(this.expander.expansion);
      }
      if (shared && shared.invitation.tuples !== this.tuples.memory) {
        // The tuples have moved. Codes that the helpers give out from now on mean nothing here.
        this.dismissHelpers();
        break;
      }
      if ((help !== 'taken' || (this.next & 255) === 0) && performance.now() > until) break;
    }
    return undefined;
  }

  private expandNext(isLeft: boolean): string | undefined {
    const { expander, next: number } = this;
    const code = this.queue.items[number];
    const call = callToRepeat(isLeft ? 0 : number, code);
    const property = expander.expand(code, call);
    if (!call || property !== undefined) return property;
    const postpones = this.postponed.length < MOST_POSTPONED;
    if (postpones) this.postponed.push({ number, call });
    const repeats = number < SUSPECT_CALLS ? REPEATS_OF_SUSPECT : Number(isLeft || !postpones);
    for (let left = repeats; left > 0; left--) expander.repeat(call);
    return undefined;
  }

  private *repeatPostponed(): Generator<void, void> {
    let until = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
    for (const { number, call } of this.postponed.reverse()) {
      this.limits.enforce();
      this.next = number;
      this.expander.repeat(call);
      if (performance.now() < until) continue;
      yield;
      until = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
    }
  }

  /** Enters the expansion of state `next`, and moves on. */
  private commit({ items, length }: IntList): void {
    const { graph, next } = this;
    if (graph) {
      const first = this.expander.answers.words;
      this.expander.answers.enter(next, items, 0);
      graph.starts.push(graph.targets.length);
      for (let at = first; at < length; at += 2) {
        const target = this.numberOf(items[at], next);
        if (target !== next) graph.addEdge(target, this.labelOf(items[at + 1]));
      }
      this.transitions += (length - first) / 2;
    } else {
      for (let at = 0; at < length; at++) this.numberOf(items[at], next);
      this.transitions += length;
    }
    this.next++;
  }

  /** A tuple's mark is its number as a state, plus one. */
  private numberOf(code: number, parent: number): number {
    const { words } = this.tuples;
    if (words[code - 1] === 0) {
      this.queue.push(code);
      this.parents.push(parent);
      words[code - 1] = this.queue.length;
    }
    return words[code - 1] - 1;
  }

  private labelOf(code: number): number {
    let label = this.labels.get(code);
    if (label !== undefined) return label;
    label = this.fairness.push(fairnessOf(this.machine, objectOf(this.codec.decode(code)) as number[])) - 1;
    this.labels.set(code, label);
    return label;
  }

  private *judgeLiveness(helpers: IdleHelpers | undefined): Generator<void, Outcome> {
    const { graph, fairness, initialCount, expander } = this;
    if (!graph) return { status: 'holds' };
    graph.starts.push(graph.targets.length);
    const explored: Explored = {
      goals: expander.goals,
      graph,
      fairness,
      initialCount,
      answers: expander.answers,
      meets: (test, number) => {
        // An error in the test is reported with the run to this state.
        this.next = number;
        return expander.meets(test, objectOf(this.codec.decode(this.queue.items[number])));
      },
      stateOf: (number) => this.stateOf(number),
      pathTo: (number) => this.pathTo(number),
    };
    return yield* judgeGoals(explored, this.limits, helpers);
  }

  /** As the plain semantics has it. */
  private stateOf(number: number): unknown[] {
    return [this.system.values.part(objectOf(this.codec.decode(this.queue.items[number])))];
  }

  private pathTo(last: number): Path {
    const states: unknown[][] = [];
    for (let number = last; number >= 0; number = this.parents.items[number]) states.push(this.stateOf(number));
    return { states: states.reverse() };
  }
}
