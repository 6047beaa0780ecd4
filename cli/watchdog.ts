// A search keeps its own limits, and cuts off a model that overruns the time. What it cannot do, while a model blocks the
// event loop, is hear a signal, measure memory, or say where the model is; nor does it time the model's loading. So a
// second thread notices that the loop is blocked, and interrupts this one to take a look.

import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { LimitReached } from '../checker/model/errors.js';
import { userFrame } from '../checker/model/frames.js';
import { pulse } from '../checker/model/outside-world.js';
import { isHeapPast, MEGABYTE } from '../checker/search/heap.js';
import { HEAP_LIMIT, Limits, type LimitOptions } from '../checker/search/limits.js';
import { printable } from '../support/printable.js';
import { nearby } from './report-error.js';
import { SIGNALS, type Interruption } from './signals.js';
import { print } from './terminal.js';

export interface WatchdogData {
  /** Rises while the event loop runs. */
  beats: Int32Array;
  milliseconds: number;
  /** An expression for the function that takes a look, given the signal that has come, if one has. */
  look: string;
  signals: readonly NodeJS.Signals[];
  parent: number | undefined;
}

export interface WatchdogOptions {
  /** The last resort. It is called in the middle of whatever is running, which must not go on. */
  giveUp(reason: LimitReached): void;
  /** The id of a process that this one must not outlive. */
  parent?: number;
}

interface Job {
  limits: Limits;
  interruption: Interruption | undefined;
  /** In seconds of the process's uptime, as are all times here. */
  deadline: number;
  isLoading: boolean;
  /** The last look found loading busy outside the model's code. */
  isCompiling?: boolean;
}

/** What the looks have found since the event loop last ran. */
interface Block {
  since: number;
  bytes: number;
  /** Since when every look has found the same call into the model running, and the number of that call. */
  inModelSince?: number;
  call?: number;
  hasWarned?: boolean;
}

const KEY = 'crashpoint.look';
const MILLISECONDS_BETWEEN_LOOKS = 200;
/** The search blocks the loop too at times, so the model is blamed only if it is found running for so long. */
const STALL_SECONDS = 3;
/** Past the deadline there is less time to say so, since the search is about to cut the model off. */
const LATE_STALL_SECONDS = 0.3;
/** How long loading may go on after the time limit, and anything after a signal. */
const LOADING_GRACE_SECONDS = 5;
const SIGNAL_GRACE_SECONDS = 2;
/** Compiling is not the model's doing, and on a busy machine it is slow. */
const COMPILING_GRACE_SECONDS = 20;
/** These lie beyond the search's own limits, so that a search which can stop itself does. */
const SPARE_SECONDS = 2;
const SPARE_BYTES = 64 * MEGABYTE;
const FULL_HEAP = 0.85;

export function stallWarning(place: string): string {
  return `The model has been busy at ${nearby(place)} for some seconds. Look there for a loop that never ends.`;
}

export class Watchdog {
  private job: Job | undefined;
  private block: Block | undefined;
  private hasInterrupted = false;

  constructor(private readonly options: WatchdogOptions) {
    const beats = new Int32Array(new SharedArrayBuffer(4));
    setInterval(() => {
      Atomics.add(beats, 0, 1);
      this.beat();
    }, MILLISECONDS_BETWEEN_LOOKS / 2).unref();
    const look = (signal?: NodeJS.Signals): void => (signal ? this.hear(signal) : this.look());
    Object.defineProperty(globalThis, Symbol.for(KEY), { value: look });
    const workerData: WatchdogData = {
      beats,
      milliseconds: MILLISECONDS_BETWEEN_LOOKS,
      look: `globalThis[Symbol.for('${KEY}')]`,
      signals: SIGNALS,
      parent: options.parent,
    };
    // The search does not depend on this thread, so its failure is no error.
    new Worker(new URL(`watchdog-thread${extname(import.meta.url)}`, import.meta.url), { workerData })
      .on('error', () => undefined)
      .unref();
  }

  /** Watches a job that loads a model. It calls `onStart` as its search starts, which has the time limit afresh. */
  async guard<Result>(
    options: LimitOptions,
    interruption: Interruption | undefined,
    run: (onStart: () => void) => Promise<Result>,
  ): Promise<Result> {
    const deadline = (): number => process.uptime() + (options.maxSeconds ?? Infinity);
    const job = (this.job = { limits: new Limits(options), interruption, deadline: deadline(), isLoading: true });
    try {
      return await run(() => void Object.assign(job, { deadline: deadline(), isLoading: false }));
    } finally {
      this.hasInterrupted ||= interruption?.signal.aborted === true;
      this.job = undefined;
    }
  }

  private beat(): void {
    if (this.block?.hasWarned) this.job?.interruption?.listen();
    this.block = undefined;
    // The model's own grace starts once it is compiled.
    if (this.job?.isCompiling)
      Object.assign(this.job, { isCompiling: false, deadline: Math.max(this.job.deadline, process.uptime()) });
    // A model's file may wait for ever, as well as loop.
    const reason = this.job?.isLoading ? this.overrun(this.job) : undefined;
    if (reason) this.giveUp(reason, 'The model has not finished loading.');
  }

  /** The watchdog's thread has taken this signal, so it no longer ends the process by itself. */
  private hear(signal: NodeJS.Signals): void {
    if (process.listenerCount(signal) > 0) this.job?.interruption?.interrupt();
    else if (!this.hasInterrupted) process.kill(process.pid, signal);
  }

  private look(): void {
    const { job } = this;
    if (!job) return;
    const now = process.uptime();
    const block = (this.block ??= { since: now, bytes: process.memoryUsage.rss() });
    const place = userFrame(new Error());
    if (job.isLoading) job.isCompiling = place === undefined;
    if (block.call !== pulse.calls[0]) [block.call, block.inModelSince] = [pulse.calls[0], undefined];
    block.inModelSince = place === undefined ? undefined : (block.inModelSince ?? now);
    const reason = this.overflow(job, block) ?? (now - block.since >= 1 ? this.overrun(job) : undefined);
    if (reason) return this.giveUp(reason, place === undefined ? '' : stallWarning(place));

    const isLate = now > job.deadline;
    const isStalled = now - (block.inModelSince ?? now) >= (isLate ? LATE_STALL_SECONDS : STALL_SECONDS);
    if (place === undefined || !isStalled || block.hasWarned) return;
    block.hasWarned = true;
    const offersExit = !isLate && job.interruption?.signal.aborted === false;
    // With no listener, a signal ends the process without the event loop's help.
    if (offersExit) job.interruption?.stopListening();
    print(printable(stallWarning(place) + (offersExit ? ' Ctrl-C now ends the process at once.' : '')), process.stderr);
  }

  private overrun({ limits, interruption, deadline, isLoading, isCompiling }: Job): string | undefined {
    const now = process.uptime();
    if (now > (interruption?.since ?? Infinity) + SIGNAL_GRACE_SECONDS) return 'it was interrupted';
    const loadingGrace = isCompiling ? COMPILING_GRACE_SECONDS : LOADING_GRACE_SECONDS;
    // A violation is replayed once to confirm it, and once to write it up.
    const grace = isLoading ? loadingGrace : 2 * limits.secondsToConclude + SPARE_SECONDS;
    return now > deadline + grace ? limits.timeLimit : undefined;
  }

  private overflow({ limits }: Job, block: Block): string | undefined {
    if (process.memoryUsage.rss() > Math.max(limits.maxBytes, block.bytes) + SPARE_BYTES) return limits.memoryLimit;
    return isHeapPast(FULL_HEAP) ? HEAP_LIMIT : undefined;
  }

  private giveUp(reason: string, finding: string): void {
    this.job = undefined;
    this.options.giveUp(new LimitReached(`The search stopped: ${reason}. ${finding}`.trimEnd()));
  }
}
