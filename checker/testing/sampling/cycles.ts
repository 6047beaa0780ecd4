// Watches a run for the two ways in which it can go on for ever: it stands still, or it returns to a state. This only
// picks the lassos that are worth judging. `brokenByLasso` decides.

import { brokenByLasso } from '../../replay/lasso.js';
import { sameState, type Broken, type Move, type State } from '../../replay/semantics.js';
import type { Check } from '../../model/system.js';
import type { MemoSemantics, Offer } from './memo-semantics.js';

type LeadsTo = Extract<Check, { kind: 'leads-to' }>;

/** A run is left once it has gone so many steps, and as many again as it took to get there, without a new state. */
const PATIENCE = 100;
/** Judging a lasso takes time in proportion to its length, so after the first few they are judged ever more rarely. */
const FREE_LASSOS = 16;
const NEVER = Infinity;

export class Cycles {
  repeats = 0;

  private readonly hashes: number[] = [];
  private readonly visits = new Map<number, number[]>();
  /** By check and state: the index since which the goal has been owed without a break, or NEVER. Filled on demand. */
  private readonly owed: { check: LeadsTo; since: number[] }[];
  private judged = 0;
  private nextJudged = 0;

  constructor(
    private readonly semantics: MemoSemantics,
    private readonly states: readonly State[],
    private readonly moves: Move[],
  ) {
    this.owed = semantics.system.checks.flatMap((check) => (check.kind === 'leads-to' ? [{ check, since: [] }] : []));
  }

  get isCircling(): boolean {
    return this.repeats > PATIENCE + (this.moves.length - this.repeats);
  }

  rewind(length: number): void {
    while (this.hashes.length > length + 1) this.visits.get(this.hashes.pop() as number)?.pop();
    for (const { since } of this.owed) since.length = Math.min(since.length, length + 1);
    this.repeats = this.judged = this.nextJudged = 0;
  }

  /** Takes note of the run's newest state, in which `enabled` is on offer. */
  visit(enabled: Offer[]): { loop: number; broken: Broken } | undefined {
    const now = this.moves.length;
    const hash = this.hashOf(now);
    const earlier = this.visits.get(hash) ?? [];
    const last = earlier.at(-1);
    const returned = last !== undefined && sameState(this.states[last], this.states[now]);
    this.repeats = returned ? this.repeats + 1 : 0;
    this.hashes.push(hash);
    this.visits.set(hash, earlier);
    earlier.push(now);

    const still = this.owed.length > 0 && this.mayStandStill(enabled);
    if (!still && !(returned && now >= this.nextJudged)) return undefined;
    const since = Math.min(...this.owed.map((entry) => this.owedSince(entry, now)));
    if (since === NEVER) return undefined;
    // The shortest cycle is the likeliest to avoid a strongly fair step, and the longest to take every weakly fair one.
    const loops = still ? [now] : new Set([last, earlier.find((index) => index >= since)]);
    for (const loop of loops) {
      if (loop === undefined || loop < since || (!still && loop === now)) continue;
      if (++this.judged > FREE_LASSOS) this.nextJudged = now * 1.25;
      const broken = brokenByLasso(this.semantics, { initial: this.states[0], moves: this.moves, loop });
      if (broken) return { loop, broken };
    }
    return undefined;
  }

  private mayStandStill(enabled: Offer[]): boolean {
    const state = this.states[this.moves.length];
    return enabled.every(({ required }) =>
      required.every((step) => step.fairness.length === 0 || sameState(state, this.semantics.take(state, step))),
    );
  }

  private owedSince({ check, since }: { check: LeadsTo; since: number[] }, now: number): number {
    const { semantics, states } = this;
    let from = now;
    while (from >= 0 && since[from] === undefined) {
      if (semantics.evaluate(check.goal, states[from]).verdict === 'violated') from--;
      else since[from] = NEVER;
    }
    for (let index = from + 1; index <= now; index++) {
      const before = index > 0 ? since[index - 1] : NEVER;
      if (before !== NEVER) since[index] = before;
      else
        since[index] = (check.trigger ? semantics.evaluate(check.trigger, states[index]) : index === 0) ? index : NEVER;
    }
    return since[now];
  }

  /** Relative to the first state, so that only the slots that a step edits need hashing. */
  private hashOf(index: number): number {
    if (index === 0) return 0;
    const [before, after] = [this.states[index - 1], this.states[index]];
    const { edits } = this.moves[index - 1].step;
    let hash = this.hashes[index - 1];
    edits.forEach(({ slot }, at) => {
      if (edits.findIndex((edit) => edit.slot === slot) < at) return;
      hash ^= this.hashOfSlot(slot, before[slot]) ^ this.hashOfSlot(slot, after[slot]);
    });
    return hash;
  }

  private hashOfSlot(slot: number, value: unknown): number {
    const mixed = Math.imul(this.semantics.system.values.id(value) ^ Math.imul(slot + 1, 0x9e3779b1), 0x85ebca6b);
    return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >> 1;
  }
}
