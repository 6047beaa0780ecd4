// The plain semantics, remembering each group and probe by what it read. The exhaustive search's cache keeps only the
// edits of a step; a random walk also needs to know what the step is, and which group it belongs to.

import { Semantics, type State } from '../../replay/semantics.js';
import { impure, repeat } from '../../model/repetition.js';
import type { Lens, Operation, Probe, Reader, Step } from '../../model/system.js';
import { isFault } from './step-kinds.js';

/** The enabled steps of one group. */
export interface Offer {
  group: number;
  steps: Step[];
  required: Step[];
  faults: Step[];
  /** Optional, and no fault: a checkpoint, say. */
  extras: Step[];
}

export function allOptional(offers: Offer[]): boolean {
  return offers.every(({ required }) => required.length === 0);
}

interface Read {
  slot: number;
  lens: Lens | undefined;
}

/** A pure function picks its next read from the answers so far, so its calls form a tree. */
interface Fork<Result> {
  read?: Read;
  children?: Map<unknown, Fork<Result>>;
  result?: Result;
}

/** An impure function is most likely caught early, so the first calls are repeated often, and later ones seldom. */
function repetitions(call: number): number {
  if (call < 24) return 8;
  return call < 200 || call % 32 === 0 ? 1 : 0;
}

/** What the semantics of one search share. */
export interface Usage {
  /** How often a group has run. */
  calls: number;
  /** About how many steps and values are kept alive. */
  kept: number;
}

export class MemoSemantics extends Semantics {
  private readonly offered = this.system.groups.map((): Fork<Offer> => ({}));
  private readonly blanks = this.system.slots.map(({ blank }) => blank);
  private readonly probed = new Map<Probe<unknown>, Fork<unknown>>();
  private readonly views = new Map<Lens, Map<unknown, unknown>>();
  private readonly applied = new Map<Operation, Map<unknown, Map<unknown, unknown>>>();

  constructor(
    system: Semantics['system'],
    private readonly usage: Usage = { calls: 0, kept: 0 },
  ) {
    super(system);
  }

  /** The groups that have a step, in the order of `steps`. */
  offers(state: State): Offer[] {
    const offers: Offer[] = [];
    this.addOffers(offers, state, false);
    if (offers.every(({ required }) => required.every(({ slow }) => slow))) this.addOffers(offers, state, true);
    return offers;
  }

  override steps(state: State): Step[] {
    return this.offers(state).flatMap(({ steps }) => steps);
  }

  override take(state: State, step: Step): State {
    const next = state.slice();
    for (const { slot, operation, value } of step.edits) {
      next[slot] = operation ? this.apply(operation, next[slot], value) : value;
    }
    return next;
  }

  override evaluate<Result>(probe: Probe<Result>, state: State): Result {
    if (probe.cached !== true) return probe.evaluate(this.recorder(state));
    let root = this.probed.get(probe) as Fork<Result> | undefined;
    if (!root) this.probed.set(probe, (root = {}));
    const known = this.recall(root, state);
    if (known !== undefined) return known;
    const reads: Read[] = [];
    return this.remember(root, state, reads, probe.evaluate(this.recorder(state, reads)));
  }

  /** Whether the probe, once evaluated, looks at the record of the run (observations, costs) and not at the state. */
  readsRecord(probe: Probe<unknown>): boolean {
    const read = this.probed.get(probe)?.read;
    return read !== undefined && this.system.slots[read.slot].ghost === true;
  }

  private addOffers(offers: Offer[], state: State, idle: boolean): void {
    const { groups } = this.system;
    for (let index = 0; index < groups.length; index++) {
      const group = groups[index];
      if ((group.idle ?? false) !== idle) continue;
      if (group.trigger !== undefined && state[group.trigger] === this.blanks[group.trigger]) continue;
      const offer = this.recall(this.offered[index], state) ?? this.run(index, state);
      const mustHappen = (step: Step): boolean => this.mustHappen(state, step);
      if (offer.steps.length === 0) continue;
      offers.push(offer.required.every(mustHappen) ? offer : this.withoutWaiting(offer, mustHappen));
    }
  }

  private run(index: number, state: State): Offer {
    const group = this.system.groups[index];
    const reads: Read[] = [];
    const steps = group.steps(this.recorder(state, reads));
    for (let left = repetitions(this.usage.calls++); left > 0; left--) repeat(group, this.recorder(state), steps);
    this.usage.kept += steps.length;
    return this.remember(this.offered[index], state, reads, {
      group: index,
      steps,
      required: steps.filter(({ optional }) => !optional),
      faults: steps.filter(isFault),
      extras: steps.filter((step) => step.optional && !isFault(step)),
    });
  }

  /** A required step that changes nothing here is as good as optional. It may still break an assertion. */
  private withoutWaiting(offer: Offer, mustHappen: (step: Step) => boolean): Offer {
    const waiting = offer.required.filter((step) => !mustHappen(step));
    return { ...offer, required: offer.required.filter(mustHappen), extras: [...offer.extras, ...waiting] };
  }

  private recall<Result>(root: Fork<Result>, state: State): Result | undefined {
    let fork: Fork<Result> | undefined = root;
    while (fork?.read) fork = fork.children?.get(this.view(state, fork.read.slot, fork.read.lens));
    return fork?.result;
  }

  private remember<Result>(root: Fork<Result>, state: State, reads: Read[], result: Result): Result {
    let fork = root;
    for (const read of reads) {
      fork.read ??= read;
      if (fork.read.slot !== read.slot || fork.read.lens !== read.lens) throw impure();
      const answer = this.view(state, read.slot, read.lens);
      const child = (fork.children ??= new Map()).get(answer) ?? {};
      fork.children.set(answer, child);
      fork = child;
    }
    if (fork.read) throw impure();
    this.usage.kept++;
    return (fork.result = result);
  }

  private recorder(state: State, reads?: Read[]): Reader {
    return {
      read: (slot, lens) => {
        if (reads && !reads.some((read) => read.slot === slot && read.lens === lens)) reads.push({ slot, lens });
        return this.view(state, slot, lens);
      },
    };
  }

  private view(state: State, slot: number, lens: Lens | undefined): unknown {
    const value = state[slot];
    if (lens === undefined) return value;
    const views = inner(this.views, lens);
    let view = views.get(value);
    if (view === undefined) views.set(value, (view = this.system.values.canonical(lens.view(value as never))));
    return view;
  }

  private apply(operation: Operation, value: unknown, argument: unknown): unknown {
    const results = inner(inner(this.applied, operation), argument);
    let result = results.get(value);
    if (result === undefined) {
      result = this.system.values.canonical(operation.apply(value as never, argument as never));
      results.set(value, result);
      this.usage.kept++;
    }
    return result;
  }
}

function inner<Key, Value>(maps: Map<Key, Map<unknown, Value>>, key: Key): Map<unknown, Value> {
  let map = maps.get(key);
  if (!map) maps.set(key, (map = new Map()));
  return map;
}
