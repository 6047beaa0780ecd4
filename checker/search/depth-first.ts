// The main search of one scenario of a protocol. A state enters the store when all its successors are finished, and
// the stack shows every cycle. Where there is none, every run is finite, and the ends of the runs settle liveness.

import { Enabled } from './enabled.js';
import { MILLISECONDS_BETWEEN_PAUSES, type Limits } from './limits.js';
import { outcomeOf, type Outcome, type Path } from './outcome.js';
import { copyKey } from './store/packing.js';
import { RecentKeys } from './store/recent-keys.js';
import type { Dropping } from './reduction/dead/dropping.js';
import type { Reduction } from './reduction/stubborn-sets.js';
import { SleepSets } from './reduction/sleep-sets.js';
import type { StateChecks } from './state-checks.js';
import { StateStore } from './store/state-store.js';
import { FAILS, IMAGINED, type StepCache } from './cache/step-cache.js';
import { pushSuccessors } from './successors.js';
import { rekeySuccessors } from './rekeying.js';
import type { Culprit } from './reduction/symmetry-audit.js';
import type { Symmetry } from './reduction/symmetry.js';
import { CHOSEN, EPOCH, SUCCESSORS, Trail, WORK } from './trail.js';

export interface Technique {
  /** With one, the search also has sleep sets, and stores only the states that are worth it. */
  reduction?: Reduction;
  symmetry?: Symmetry;
  /** With no audit the search may miss runs. It is then only good for finding one. */
  isAudited?: boolean;
  dropping?: Dropping;
  /** The search ends, as if the scenario held, once this is true. */
  until?: () => boolean;
  fingerprints?: boolean;
  /** Seeds a random order of successors. */
  shuffle?: number;
  /** Pauses after so many moves, whatever the time. */
  slice?: number;
}

export type DepthFirstOutcome =
  | Outcome
  /** Only a breadth-first search of the whole graph can settle the scenario. */
  | { status: 'needs-full-graph'; why: 'liveness' | 'depth' }
  | { status: 'asymmetric'; culprit: Culprit }
  /** A reduction has assumed something false, and knows better now. */
  | { status: 'again' };

/** A reduced search stores a state if coming back to it would cost so many visits. So that bounds the cost of forgetting. */
const WORTH_STORING = 8;
/** The moves on the stack between two looks at the clock, the limits and the other threads. */
const SLICE = 512;
/** A run this long is probably endless, and would hide all else. Cycles make finite graphs deep too. */
const MAX_DEPTH = { acyclic: 2000, cyclic: 200_000 };

const AGAIN = { status: 'again' } as const;

export class DepthFirst {
  store: StateStore;
  transitions = 0;
  /** A state that is not stored counts each time that it is visited. */
  visited = 0;
  /** Whether any step was put off, or any state stood for another. */
  reduced: boolean;

  private readonly enabled: Enabled;
  private readonly trail: Trail;
  private readonly reduction: Reduction | undefined;
  private readonly symmetry: Symmetry | undefined;
  private readonly isAudited: boolean;
  private readonly dropping: Dropping | undefined;
  private readonly until: (() => boolean) | undefined;
  private hasDropped = false;
  private sleep: SleepSets | undefined;
  /** Finished states that were not stored. Runs that merge mostly do so soon after each other. */
  private recent: RecentKeys | undefined;
  /** The top frame's key is that of its state with more or fewer dead messages. */
  private isKeyStale = false;
  /** The top frame's successors are yet to be listed. */
  private unlisted = false;
  /** The store lacked all of them a moment ago. */
  private isJustListed = false;
  private maxDepth = MAX_DEPTH.acyclic;
  private shuffle: number;
  private readonly slice: number;
  private movesLeft: number;
  private reviewedVisits = 0;
  private readonly milliseconds: number;

  constructor(
    private readonly cache: StepCache,
    private readonly checks: StateChecks,
    private readonly limits: Limits,
    { reduction, symmetry, isAudited = true, dropping, until, fingerprints = false, shuffle = 0, slice }: Technique,
  ) {
    this.reduction = reduction;
    this.sleep = reduction && new SleepSets(cache);
    this.symmetry = symmetry;
    this.isAudited = isAudited;
    this.dropping = dropping;
    this.until = until;
    this.shuffle = shuffle;
    this.movesLeft = this.slice = slice ?? (dropping?.isEager ? 1 : SLICE);
    this.milliseconds = slice === undefined ? MILLISECONDS_BETWEEN_PAUSES : 0;
    this.reduced = symmetry !== undefined;
    this.store = new StateStore(limits.reserve);
    this.enabled = new Enabled(cache);
    this.trail = new Trail(cache, this.enabled.state, fingerprints);
  }

  /** Those that this thread has stored. */
  get states(): number {
    return this.store.size;
  }

  /** With the other threads' states, and those of the current run. */
  get progress(): number {
    return this.store.total + this.trail.depth;
  }

  /** Whether what it has found may be in no real run. */
  get isImagined(): boolean {
    const { flags } = this.enabled;
    return this.trail.isImagined || ((flags & FAILS) !== 0 && (flags & IMAGINED) !== 0);
  }

  *run(initial: Int32Array, statesBefore: number): Generator<void, DepthFirstOutcome> {
    const { trail, limits, dropping } = this;
    try {
      trail.state.set(initial);
      trail.start(this.symmetry?.keyOf(initial));
      limits.enforce();
      this.hasDropped = dropping?.isOn ?? false;
      for (let pause = performance.now() + this.milliseconds; trail.top > 0;) {
        const outcome = this.takeSlice(limits.maxStates - statesBefore - this.store.size + 1, pause);
        if (outcome) return outcome;
        if (trail.top === 0 && dropping?.verify() === false) return AGAIN;
        if (trail.top > 0 && this.movesLeft === 0) {
          if (this.until?.()) return { status: 'holds' };
          if (!this.review()) return AGAIN;
        }
        limits.enforceStates(statesBefore + this.store.size);
        if (trail.top === 0 || performance.now() < pause) continue;
        yield;
        limits.enforce();
        pause = performance.now() + this.milliseconds;
      }
      return { status: 'holds' };
    } catch (thrown) {
      return outcomeOf(thrown, () => this.path());
    }
  }

  /** It comes after a fixed number of moves, however the clock cuts them up, so that a search always does the same. */
  private review(): boolean {
    const { dropping, visited, reviewedVisits } = this;
    this.movesLeft = this.slice;
    this.reviewedVisits = visited;
    if (dropping?.review(visited - reviewedVisits) === false) return false;
    this.hasDropped ||= dropping?.isOn ?? false;
    return true;
  }

  private takeSlice(moves: number, pause: number): DepthFirstOutcome | undefined {
    const { trail, store } = this;
    this.cache.slots.catchUp();
    trail.fitPacking();
    if (this.reduction && this.recent?.words !== trail.words) this.recent = new RecentKeys(trail.words);
    if (!store.acquire(trail.markWords, this.slice)) return undefined;
    try {
      return this.advance(moves, pause);
    } finally {
      store.release();
    }
  }

  private advance(moves: number, pause: number): DepthFirstOutcome | undefined {
    const { trail, cache } = this;
    const { packing } = cache.slots;
    for (const end = Math.max(0, this.movesLeft - moves); this.movesLeft > end && trail.top > 0;) {
      this.movesLeft--;
      if (this.unlisted) {
        const { misses } = cache;
        const outcome = this.expand();
        // Longer keys need a new slice. A handler may be slow.
        if (outcome || packing.words !== trail.words) return outcome;
        if (cache.misses !== misses && performance.now() > pause) return undefined;
      } else if (trail.top === trail.base) {
        this.finishFrame();
      } else {
        if (this.shuffle !== 0) this.drawSuccessor();
        const isUntouched = this.isJustListed;
        this.isJustListed = false;
        if (this.isFinished(trail.top - 1, isUntouched)) trail.top--;
        else if (trail.closesCycle()) {
          trail.top--;
          if (this.checks.liveness.length > 0) return { status: 'needs-full-graph', why: 'liveness' };
          this.noteCycle();
        } else if (trail.depth >= this.maxDepth) return { status: 'needs-full-graph', why: 'depth' };
        else {
          if (this.store.hasMetCycle) this.sleep = undefined;
          this.sleep?.enter(trail);
          const listedIn = trail.get(EPOCH);
          trail.enter();
          if (this.hasDropped) this.settle(listedIn);
          trail.set(CHOSEN, -1);
          this.unlisted = true;
        }
      }
    }
    return undefined;
  }

  private settle(listedIn: number): void {
    const { trail, dropping, sleep } = this;
    const { mark } = trail;
    if (dropping?.isOn) {
      const { dead } = dropping;
      const { drops } = dead;
      dead.settle(trail, mark);
      this.reduced ||= dead.drops > drops;
      if (dead.drops > drops)
        for (let at = mark; at < trail.undoLength; at += 2) sleep?.wake(trail.undo[at], trail.depth);
    }
    this.isKeyStale = listedIn !== dropping?.epoch;
  }

  /** The run to the top frame's state, with each dead message delivered. Those of the last step may be left out. */
  private path(isSettled = true): Path {
    const { coverage, system } = this.cache;
    const frames = this.trail.run();
    const states = frames.flatMap(({ reached, settled }, index) => {
      const isWanted = this.hasDropped && (isSettled || index < frames.length - 1);
      return [reached, ...((isWanted && system.mail?.deliveries(reached, settled, coverage)) || [])];
    });
    return { states };
  }

  /** The cycle proviso: a state that closes a cycle puts nothing off. */
  private noteCycle(): void {
    this.maxDepth = MAX_DEPTH.cyclic;
    this.store.noteCycle();
    this.sleep = undefined;
    if (this.trail.get(CHOSEN) === 0) return;
    this.trail.set(CHOSEN, 0);
    this.unlisted = true;
  }

  private drawSuccessor(): void {
    const { trail } = this;
    if (trail.top - trail.base < 2) return;
    this.shuffle = Math.imul(this.shuffle, 0x2c9277b5) | 1;
    trail.promote(trail.base + ((this.shuffle >>> 16) % (trail.top - trail.base)));
  }

  private isFinished(entry: number, isUntouched: boolean): boolean {
    const { keys, words, marks, markWords, hashes } = this.trail;
    if (!isUntouched && this.store.has(marks, entry * markWords, hashes[entry])) return true;
    return this.recent !== undefined && this.recent.has(keys, entry * words, hashes[entry]);
  }

  private finishFrame(): void {
    const { trail, store, recent } = this;
    const own = trail.base - 1;
    const successors = trail.get(SUCCESSORS);
    let work = trail.get(WORK);
    if (recent !== undefined && work < WORTH_STORING) {
      recent.add(trail.keys, own * trail.words, trail.hashes[own]);
      this.transitions += successors;
      this.visited++;
    } else {
      // Another thread may have finished the state first, and counted it.
      const { size } = store;
      work = 0;
      store.add(trail.marks, own * trail.markWords, trail.hashes[own]);
      this.visited += store.size - size;
      if (store.size > size) this.transitions += successors;
    }
    trail.leave();
    trail.set(WORK, trail.get(WORK) + work);
  }

  /** Judges the top frame's state, and lists its successors. */
  private expand(): DepthFirstOutcome | undefined {
    const { enabled, checks, trail } = this;
    const { state } = enabled;
    const { packing } = this.cache.slots;
    const key = this.isKeyStale ? this.symmetry?.keyOf(state) : undefined;
    if (packing.words !== trail.words) return undefined;
    if (this.isKeyStale) trail.rekey(key);
    this.isKeyStale = false;
    let property = checks.visit(state);
    // An invariant that sees no message was false before the dead ones were delivered.
    if (property !== undefined) return this.violation(property, false);
    enabled.collect();
    const { mayEnd } = enabled;
    if (mayEnd) property = checks.visitEnd(state);
    if (property !== undefined || enabled.flags & FAILS) return this.violation(property, true);
    if (mayEnd && checks.endsShortOfGoal(state)) return { status: 'needs-full-graph', why: 'liveness' };
    const culprit = this.isAudited ? this.symmetry?.audit.of(enabled) : undefined;
    if (culprit !== undefined) return { status: 'asymmetric', culprit };

    if (trail.get(CHOSEN) === -1) trail.set(CHOSEN, this.choose());
    const chosen = trail.get(CHOSEN);
    if (chosen !== 0) this.reduced = true;
    let successors = -1;
    while (successors < 0 && packing.words === trail.words)
      successors = pushSuccessors(this.cache, enabled, trail, chosen, this.sleep?.levels);
    this.sleep?.list(enabled, chosen, trail.depth);
    const dropping = this.dropping?.isOn ? this.dropping : undefined;
    trail.set(EPOCH, dropping?.epoch ?? 0);
    if (successors >= 0 && (this.symmetry || dropping)) rekeySuccessors(this.cache, trail, this.symmetry, dropping);
    if (packing.words !== trail.words) trail.top = trail.base;
    else this.keepUnfinished(successors, mayEnd);
    return undefined;
  }

  private choose(): number {
    const { enabled, trail, reduction } = this;
    if (!reduction || !enabled.isBusy) return 0;
    const { packing } = this.cache.slots;
    if (enabled.key.length !== packing.words) enabled.key = new Int32Array(packing.words);
    enabled.hasKey = !this.symmetry && packing.words === trail.words;
    if (enabled.hasKey) copyKey(trail.keys, (trail.base - 1) * trail.words, enabled.key, 0, trail.words);
    return reduction.choose(enabled, this.sleep?.levels);
  }

  private violation(property: string | undefined, isSettled: boolean): DepthFirstOutcome {
    return { status: 'violated', property, path: this.path(isSettled) };
  }

  private keepUnfinished(successors: number, mayEnd: boolean): void {
    const { trail, store } = this;
    const { base, top } = trail;
    trail.set(SUCCESSORS, successors);
    trail.seal(base, top);
    const count = store.findAbsent(trail.marks, trail.hashes, base, top);
    for (let kept = 0; kept < count; kept++) trail.move(store.absent[kept], base + kept);
    trail.top = base + count;
    // Judging an end is dearer than any visit.
    trail.set(WORK, mayEnd ? WORTH_STORING : 1);
    this.isJustListed = count > 0;
    this.unlisted = false;
  }
}
