// The limits of one search, which hold in all its phases. Code that can ask calls `enforce`, and lets the event loop
// run now and then, so that a signal gets in. Code that cannot ask, the model's above all, runs `within` the deadline.

import { setImmediate } from 'node:timers/promises';
import { LimitReached } from '../model/errors.js';
import { CUT_OFF, runAtMost } from './cut-off.js';
import { isHeapPast, machineBytes, MEGABYTE } from './heap.js';

export interface LimitOptions {
  maxStates?: number;
  maxSeconds?: number;
  /** In megabytes, for the whole process. By default, half of the machine's memory. */
  maxMemory?: number;
  /** Stops the search, whose verdict is then `incomplete`. */
  signal?: { readonly aborted: boolean };
}

/** A search pauses this often, so that its caller can show progress or take a signal. */
export const MILLISECONDS_BETWEEN_PAUSES = 40;
const MILLISECONDS_BETWEEN_MEASUREMENTS = 20;
/** Past this share of its heap, V8 spends its time collecting and then aborts the process. */
const USABLE_HEAP = 0.7;
/** After the deadline, a step has this long to end before it is cut off. */
const GRACE_SECONDS = 1;
/** A violation that has been found is worth waiting for: its run is replayed and written up, however late it is. */
const LEAST_SECONDS_TO_CONCLUDE = 5;

export const HEAP_LIMIT = "it reached the limit of Node's heap (raise it with NODE_OPTIONS=--max-old-space-size=MB)";

/** A limit on the search as a whole, as opposed to one that some state exceeds. */
export class Exhausted extends LimitReached {}

/** The deadline passed in code that did not return. */
export class CutOff extends Exhausted {}

/** In megabytes: half of the machine's memory. */
export function defaultMaxMemory(): number {
  return machineBytes() / 2 / MEGABYTE;
}

/** For `catch`, where a limit only ends the work early. */
export function unlessExhausted(thrown: unknown): Exhausted {
  if (thrown instanceof Exhausted) return thrown;
  throw thrown;
}

let lastMeasured = 0;

export class Limits {
  readonly maxStates: number;
  private readonly deadline: number;
  readonly maxBytes: number;
  private measured: number;

  constructor(
    readonly options: LimitOptions,
    readonly started = Date.now(),
  ) {
    this.maxStates = options.maxStates ?? Infinity;
    this.deadline = started + (options.maxSeconds ?? Infinity) * 1000;
    this.maxBytes = (options.maxMemory ?? defaultMaxMemory()) * MEGABYTE;
    // Half of the machine does not fill up between two checks, but a limit that was asked for may be passed already.
    this.measured = options.maxMemory === undefined ? lastMeasured : 0;
  }

  /** The same deadline and memory, with a bound on states that is no looser than this one. */
  withStates(maxStates: number): Limits {
    return new Limits({ ...this.options, maxStates: Math.min(maxStates, this.maxStates) }, this.started);
  }

  /** Whether the search has been interrupted, or has run out of time. */
  get isOver(): boolean {
    return this.options.signal?.aborted === true || Date.now() > this.deadline;
  }

  /** How long the run to a violation may take to replay. It took the search no longer to find it. */
  get secondsToConclude(): number {
    return Math.max(LEAST_SECONDS_TO_CONCLUDE, this.options.maxSeconds ?? Infinity);
  }

  enforce(): void {
    if (this.options.signal?.aborted) throw new Exhausted('it was interrupted');
    const now = Date.now();
    if (now > this.deadline) throw new Exhausted(this.timeLimit);
    // Asking for the memory in use is slow, and many scenarios are tiny.
    if (now - this.measured < MILLISECONDS_BETWEEN_MEASUREMENTS) return;
    if (isHeapPast(USABLE_HEAP)) throw new Exhausted(HEAP_LIMIT);
    this.requireMemory(0);
    lastMeasured = this.measured = Date.now();
  }

  enforceStates(states: number): void {
    if (states > this.maxStates) throw new Exhausted(`it reached the limit of ${this.maxStates} states`);
  }

  /** Throws if the process cannot take on this many more bytes. Small amounts wait for the next `enforce`. */
  readonly reserve = (bytes: number): void => {
    if (bytes > MEGABYTE) this.requireMemory(bytes);
  };

  /** Runs the job, and throws `CutOff` if it is still running shortly after the deadline. */
  within<Result>(job: () => Result, graceSeconds = GRACE_SECONDS): Result {
    const result = runAtMost(Math.max(0, this.deadline - Date.now()) + graceSeconds * 1000, job);
    if (result !== CUT_OFF) return result;
    throw new CutOff(`${this.timeLimit}, in a computation that had to be cut off`);
  }

  /** Calls `step` until it returns false, under all the limits. */
  async repeat(step: () => boolean): Promise<void> {
    const slice = (): boolean => {
      const pause = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
      do {
        this.enforce();
        if (!step()) return false;
      } while (performance.now() < pause);
      return true;
    };
    while (this.within(slice)) await setImmediate();
  }

  get timeLimit(): string {
    return `it reached the limit of ${this.options.maxSeconds} seconds`;
  }

  get memoryLimit(): string {
    return `it reached the memory limit of ${Math.round(this.maxBytes / MEGABYTE)} MB`;
  }

  private requireMemory(bytes: number): void {
    if (process.memoryUsage.rss() + bytes > this.maxBytes) throw new Exhausted(this.memoryLimit);
  }
}
