import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { LimitReached } from '../model/errors.js';

export interface LimitOptions {
  maxStates?: number;
  maxSeconds?: number;
  /** In megabytes, for the whole process. By default, half of the machine's memory. */
  maxMemory?: number;
  /** Stops the search, whose verdict is then `incomplete`. */
  signal?: { readonly aborted: boolean };
}

const MEGABYTE = 2 ** 20;
const MILLISECONDS_BETWEEN_MEASUREMENTS = 20;
/** Past this share of its heap limit, V8 spends its time collecting and then aborts the process. */
const USABLE_HEAP = 0.7;
/** V8 counts this in its limit, but nothing can stay there. */
const YOUNG_GENERATION = 48 * MEGABYTE;

/** A limit on the search as a whole, as opposed to one that some state exceeds. */
export class Exhausted extends LimitReached {}

/** In megabytes: half of the machine's memory. */
export function defaultMaxMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 / MEGABYTE;
}

export function heapShare(): number {
  const heap = getHeapStatistics();
  return heap.used_heap_size / (heap.heap_size_limit - YOUNG_GENERATION);
}

export class Limits {
  readonly maxStates: number;
  private readonly deadline: number;
  readonly maxBytes: number;
  private measured = 0;

  constructor(
    readonly options: LimitOptions,
    readonly started = Date.now(),
  ) {
    this.maxStates = options.maxStates ?? Infinity;
    this.deadline = started + (options.maxSeconds ?? Infinity) * 1000;
    this.maxBytes = (options.maxMemory ?? defaultMaxMemory()) * MEGABYTE;
  }

  /** The same deadline and memory, with another bound on states. */
  withStates(maxStates: number): Limits {
    return new Limits({ ...this.options, maxStates }, this.started);
  }

  /** Whether the search has been interrupted, or has run out of time. */
  get isOver(): boolean {
    return this.options.signal?.aborted === true || Date.now() > this.deadline;
  }

  enforce(): void {
    if (this.options.signal?.aborted) throw new Exhausted('it was interrupted');
    if (Date.now() > this.deadline) throw new Exhausted(`it reached the limit of ${this.options.maxSeconds} seconds`);
    // Asking for the memory in use is slow, and many scenarios are tiny.
    if (Date.now() - this.measured < MILLISECONDS_BETWEEN_MEASUREMENTS) return;
    this.measured = Date.now();
    if (heapShare() > USABLE_HEAP) {
      throw new Exhausted("it reached the limit of Node's heap (raise it with NODE_OPTIONS=--max-old-space-size=MB)");
    }
    this.requireMemory(0);
  }

  enforceStates(states: number): void {
    if (states > this.maxStates) throw new Exhausted(`it reached the limit of ${this.maxStates} states`);
  }

  /** Throws if the process cannot take on this many more bytes. Small amounts wait for the next `enforce`. */
  readonly reserve = (bytes: number): void => {
    if (bytes > MEGABYTE) this.requireMemory(bytes);
  };

  private requireMemory(bytes: number): void {
    if (process.memoryUsage.rss() + bytes <= this.maxBytes) return;
    throw new Exhausted(`it reached the memory limit of ${Math.round(this.maxBytes / MEGABYTE)} MB`);
  }
}
