// Offers ever smaller versions of a run: fewer faults, operations, nodes and steps. Each is a real run of the model
// within its bounds. Whoever asks decides which of them still show what is wrong.

import { setImmediate } from 'node:timers/promises';
import type { ProtocolModel } from '../../model/model.js';
import { HOLE, type Pattern } from '../../model/protocol/workload.js';
import type { Step } from '../../model/system.js';
import { unlessExhausted, type Limits } from '../../search/limits.js';
import { imitate } from './imitate.js';
import { admits } from './programs.js';
import { carriedOver, smallerSetups, type Draft } from './smaller-setups.js';
import type { Stages } from './stages.js';
import { choosesOperation, fillingsOf, isFault } from './step-kinds.js';
import { Walk, type Walked } from './walk.js';

/** Yields a candidate, and is given back the run to go on from, or nothing if the candidate will not do. */
type Offering<Result> = Generator<Walked, Result, Walked | undefined>;

/** So many more steps than the original a candidate may take. */
const SLACK = 50;

export function stepsOf({ run }: Walked): Step[] {
  return run.moves.map(({ step }) => step);
}

export function enact({ script, ...origin }: Draft, finishes: boolean): Walked {
  return new Walk(origin, 2 * script.length + SLACK).drive(imitate(script, finishes));
}

export class Shrinker {
  isSettled = false;

  constructor(
    public best: Walked,
    private readonly stages: Stages,
    /** Whether a candidate goes on, after the steps that it was given, until it may end. */
    private readonly finishes: boolean,
  ) {}

  /** Shrinks as far as `keep` allows. At a limit it makes do with the best so far, which is then not `isSettled`. */
  async settle(keep: (candidate: Walked) => Promise<Walked | undefined>, limits: Limits): Promise<Walked> {
    const offering = this.candidates();
    try {
      for (let kept: Walked | undefined; !this.isSettled;) {
        const next = limits.within(() => offering.next(kept));
        if (next.done) this.isSettled = true;
        else kept = await keep(next.value);
        // Lets Ctrl-C in.
        await setImmediate();
      }
    } catch (thrown) {
      unlessExhausted(thrown);
    }
    return this.best;
  }

  *candidates(): Offering<void> {
    for (let before: Walked | undefined; before !== this.best;) {
      before = this.best;
      yield* this.dropUnreachedHoles();
      yield* this.dropChunks(isFault);
      for (const node of this.best.stage.system.nodes)
        yield* this.drop((step) => step.node === node && choosesOperation(step));
      yield* this.dropChunks(choosesOperation);
      yield* this.shrinkSetup();
      yield* this.dropChunks(() => true);
    }
  }

  private *dropUnreachedHoles(): Offering<void> {
    const { program, stage, start } = this.best;
    if (!program) return;
    const script = stepsOf(this.best);
    const places = script.flatMap((step) => this.placesFilledBy(step));
    const trimmed = program.map((names, place) => {
      const filled = places.filter((other) => other === place).length;
      return withoutHoles(names, (hole) => hole >= filled);
    });
    const oneByOne = program.map((_, place) => (now: Pattern) => now.with(place, trimmed[place]));
    for (const trim of [() => trimmed, ...oneByOne]) {
      const now = this.best.program as Pattern;
      const smaller = trim(now);
      if (smaller.flat().length < now.flat().length && admits(stage, smaller))
        yield* this.attempt({ stage, start, program: smaller, script });
    }
  }

  /** Drops all of the steps of a kind, then halves, then quarters, down to single ones, each from the back. */
  private *dropChunks(isOfKind: (step: Step) => boolean): Offering<void> {
    const indexes = (): number[] => stepsOf(this.best).flatMap((step, index) => (isOfKind(step) ? [index] : []));
    for (let size = indexes().length; size > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
      for (let end = indexes().length; end > 0; end = Math.min(end - size, indexes().length)) {
        const chunk = new Set(indexes().slice(Math.max(0, end - size), end));
        yield* this.drop((_, index) => chunk.has(index));
      }
    }
  }

  /** Drops steps, and from the program the operations that they chose. */
  private *drop(isDropped: (step: Step, index: number) => boolean): Offering<void> {
    const { stage, start, program } = this.best;
    const steps = stepsOf(this.best);
    const script = steps.filter((step, index) => !isDropped(step, index));
    if (script.length === steps.length) return;
    const fates = (program ?? []).map((): boolean[] => []);
    steps.forEach((step, index) => {
      for (const place of this.placesFilledBy(step)) fates[place].push(isDropped(step, index));
    });
    const smaller = program?.map((names, place) => withoutHoles(names, (hole) => fates[place][hole]));
    yield* this.attempt({ stage, start, script, program: admits(stage, smaller) ? smaller : program });
  }

  private *shrinkSetup(): Offering<void> {
    for (let before: Walked | undefined; before !== this.best;) {
      before = this.best;
      search: for (const setup of smallerSetups(before.stage.setup)) {
        for (const draft of carriedOver(before, setup, this.stages)) {
          yield* this.attempt(draft);
          if (before !== this.best) break search;
        }
      }
    }
  }

  private *attempt(draft: Draft): Offering<void> {
    const candidate = enact(draft, this.finishes);
    const [size, limit] = [sizeOf(candidate), sizeOf(this.best)];
    const difference = size.map((part, at) => part - limit[at]).find((part) => part !== 0) ?? 0;
    if (difference < 0) this.best = (yield candidate) ?? this.best;
  }

  /** For each operation that the step chooses, the place in the program of the node that runs it. */
  private placesFilledBy(step: Step): number[] {
    const { system, programs } = this.best.stage;
    return fillingsOf(step).map(({ slot }) => programs?.runners.indexOf(system.nodes[system.slots[slot].owner]) ?? 0);
  }
}

function withoutHoles(names: string[], isDropped: (hole: number) => boolean): string[] {
  let hole = 0;
  return names.filter((name) => name !== HOLE || !isDropped(hole++));
}

/** Compared from the left. Each candidate is smaller than the last one kept, so shrinking ends. */
function sizeOf(walked: Walked): number[] {
  const { model, params, faults } = walked.stage.setup;
  const numbers = [...((model as ProtocolModel).shrinks ?? []).map((name) => params[name]), ...Object.values(faults)];
  const steps = stepsOf(walked);
  return [
    numbers.reduce((sum: number, number) => sum + Number(number), 0),
    walked.program?.flat().length ?? 0,
    steps.filter(isFault).length,
    steps.length,
  ];
}
