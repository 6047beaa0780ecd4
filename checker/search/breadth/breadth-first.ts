// The search of a protocol that puts nothing off and skips nothing. It finds shortest runs, and keeps the graph for
// liveness. States are numbered in the order found, so the store is also the queue. Other threads may expand states
// ahead of it, which changes no number.

import { ModelError } from '../../model/errors.js';
import type { Scenario } from '../../model/scenarios.js';
import type { StepCache } from '../cache/step-cache.js';
import { MILLISECONDS_BETWEEN_PAUSES, type Limits } from '../limits.js';
import { judgeGoals, type Explored } from '../liveness/goals.js';
import { Graph } from '../liveness/graph.js';
import { outcomeOf, type Outcome, type Path } from '../outcome.js';
import type { IdleHelpers } from '../sharing.js';
import type { StateChecks } from '../state-checks.js';
import { hashKey } from '../store/packing.js';
import { StateStore } from '../store/state-store.js';
import { IntList, withRoom } from '../tables.js';
import { Leader } from '../team/leader.js';
import type { Expand } from '../team/member.js';
import { Team } from '../team/team.js';
import { ENDS_SHORT, Expander, FIRST_STEP, HEADER, WORDS } from './expander.js';
import type { GraphInvitation } from './help.js';
import { LogWriter } from './value-log.js';

interface Support {
  helpers: IdleHelpers;
  scenario: Scenario;
  /** For tests: a pause after every so many moves. */
  slice?: number;
}

export class BreadthFirst {
  readonly store: StateStore;
  transitions = 0;

  private readonly expander: Expander;
  private readonly graph: Graph | undefined;
  /** The state that each was first reached from, or -1. */
  private readonly parents = new IntList();
  private hashes: Int32Array = new Int32Array(64);
  private next = 0;
  private initialCount = 0;
  /** A run may end short of a liveness goal, so the absence of cycles does not settle it. */
  private endsShortOfGoal = false;

  private shared: { leader: Leader; log: LogWriter; invitation: GraphInvitation } | undefined;
  private wantsHelp = true;
  /** What this thread met while it worked ahead. A call is repeated only now and then, so it may not show again. */
  private slip: { number: number; error: ModelError } | undefined;

  constructor(
    private readonly cache: StepCache,
    private readonly checks: StateChecks,
    private readonly limits: Limits,
    /** The first state that gets the early checks. */
    private readonly earlyFrom: number,
    private readonly support?: Support,
  ) {
    this.expander = new Expander(cache, checks, earlyFrom, false);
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
      this.storeInitial(initial);
      limits.enforce();
      while (this.next < store.size) {
        const outcome = this.advance(performance.now() + MILLISECONDS_BETWEEN_PAUSES, limits.maxStates - statesBefore);
        if (outcome) return outcome;
        limits.enforceStates(statesBefore + store.size);
        if (this.next === store.size) break;
        yield;
        limits.enforce();
        if (this.support) this.invite(this.support);
      }
      const helpers = this.shared && this.support?.helpers;
      this.dismissHelpers();
      return yield* this.judgeLiveness(helpers);
    } catch (thrown) {
      return outcomeOf(thrown, () => this.pathTo(this.next));
    }
  }

  dismissHelpers(): void {
    this.shared?.leader.team.dissolve();
    this.shared = undefined;
  }

  private invite({ helpers, scenario, slice }: Support): void {
    const { cache, store, earlyFrom } = this;
    if (!this.wantsHelp || !helpers.isWorthInviting(store.size, cache.slots.count)) return;
    if (!this.shared) {
      store.acquire(cache.slots.packing.words, 0);
      const team = Team.form(helpers.threads, store.words, this.next, slice !== undefined);
      const log = new LogWriter(cache, this.limits.maxBytes);
      const invitation = { team: team.memory, log: log.memory, scenario, earlyFrom };
      this.shared = { leader: new Leader(team, this.expandingAhead(store.words)), log, invitation };
    }
    // Nothing waits for them. What a helper has handed back is right, whatever becomes of it afterwards.
    void helpers.invite(this.shared.invitation);
  }

  private expandingAhead(words: number): Expand {
    const expander = new Expander(this.cache, this.checks, this.earlyFrom, true);
    return (number, keys, start) => {
      try {
        return expander.expand(number, keys, start, words) ? undefined : expander.expansion;
      } catch (thrown) {
        if (thrown instanceof ModelError) this.slip ??= { number, error: thrown };
        throw thrown;
      }
    };
  }

  private advance(until: number, maxStates: number): Outcome | undefined {
    const { store, cache, expander } = this;
    const slice = this.support?.slice ?? Infinity;
    let { misses } = cache;
    for (let moves = 1; moves <= slice && this.next < store.size && store.size <= maxStates; moves++) {
      const leader = this.currentLeader();
      const help = leader?.move(this.next, store.keys, store.size);
      if (leader && help === 'taken') this.commit(leader.received);
      else if (help !== 'ahead') {
        const breach = expander.expand(this.next, store.keys, this.next * store.words, store.words);
        if (breach) return { status: 'violated', ...breach, path: this.pathTo(this.next) };
        this.commit(expander.expansion);
      }
      if ((moves & 255) === 0 || misses !== cache.misses) {
        misses = cache.misses;
        if (performance.now() > until) break;
      }
    }
    return undefined;
  }

  /** Helpers must know every value before they are offered a key that has it. A team's keys have one length. */
  private currentLeader(): Leader | undefined {
    const { shared } = this;
    if (!shared) return undefined;
    const isAsWide = this.cache.slots.packing.words === shared.invitation.team.width;
    if (isAsWide && shared.log.update()) return shared.leader;
    // After a log that is full, the next would be too.
    this.wantsHelp = !isAsWide;
    this.dismissHelpers();
    return undefined;
  }

  private storeInitial(initial: Int32Array[]): void {
    const { packing } = this.cache.slots;
    const key = new Int32Array(packing.words);
    this.store.acquire(key.length, initial.length);
    for (const state of initial) {
      packing.pack(state, key, 0);
      if (this.store.add(key, 0, hashKey(key, 0, key.length)) === this.parents.length) this.parents.push(-1);
    }
    this.initialCount = this.store.size;
  }

  /** Enters the expansion of state `next`, and moves on. */
  private commit({ items, length }: IntList): void {
    const { store, parents, graph, next } = this;
    if (this.slip?.number === next) throw this.slip.error;
    const [words, first] = [items[WORDS], items[FIRST_STEP]];
    const count = (length - first) / (words + 1);
    const hashes = (this.hashes = withRoom(this.hashes, count));
    store.acquire(words, count);
    // The buckets are read in a pass of their own, so that their cache misses overlap.
    for (let step = 0; step < count; step++) hashes[step] = hashKey(items, first + step * (words + 1), words);
    for (let step = 0; step < count; step++) store.warmed ^= store.table[hashes[step] & store.mask];
    graph?.starts.push(graph.targets.length);
    for (let step = 0, at = first; step < count; step++, at += words + 1) {
      const target = store.add(items, at, hashes[step]);
      if (target === parents.length) parents.push(next);
      if (target !== next) graph?.addEdge(target, items[at + words]);
    }
    if (first > HEADER) this.expander.answers.enter(next, items, HEADER);
    this.endsShortOfGoal ||= items[ENDS_SHORT] === 1;
    this.transitions += count;
    this.next++;
  }

  private *judgeLiveness(helpers: IdleHelpers | undefined): Generator<void, Outcome> {
    const { graph, initialCount } = this;
    const { tests, answers } = this.expander;
    if (!graph) return { status: 'holds' };
    graph.starts.push(graph.targets.length);
    // Every run is then finite, and each meets every goal where it ends.
    if (!this.endsShortOfGoal && !graph.hasCycle()) return { status: 'holds' };
    const explored: Explored = {
      goals: tests.goals,
      graph,
      fairness: this.cache.fairness,
      initialCount,
      answers,
      meets: (test, number) => {
        // An error in the test is reported with the run to this state.
        this.next = number;
        return tests.meets(test, this.load(number));
      },
      stateOf: (number) => this.stateOf(number),
      pathTo: (number) => this.pathTo(number),
    };
    return yield* judgeGoals(explored, this.limits, helpers);
  }

  private load(number: number): Int32Array {
    const { keys, words } = this.store;
    return this.expander.unpack(keys, number * words, words);
  }

  private stateOf(number: number): unknown[] {
    return this.cache.slots.decode(this.load(number));
  }

  private pathTo(last: number): Path {
    const states: unknown[][] = [];
    for (let number = last; number >= 0; number = this.parents.items[number]) states.push(this.stateOf(number));
    return { states: states.reverse() };
  }
}
