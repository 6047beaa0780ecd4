// The threads of one check. Every thread walks the same list of scenarios, and takes one by advancing a shared counter,
// so nothing but counts travels between them. One that has reached the end helps with the first thread's scenario.

import { Worker } from 'node:worker_threads';
import type { LimitOptions, Limits } from '../../search/limits.js';
import type { Method } from '../../search/searcher.js';
import type { IdleHelpers, Invitation, Help } from '../../search/sharing.js';
import type { Claim, Held, Helpers, Work } from '../../search/sweep.js';
import type { Origin } from '../../model/load/origin.js';
import type { Setup } from '../../model/setup.js';

interface ModelFiles {
  origin: Origin;
}

export interface Assignment extends ModelFiles {
  setup: Omit<Setup, 'model'>;
  method: Method;
  limits: Omit<LimitOptions, 'signal'>;
  started: number;
  counters: Int32Array;
  resumed: ReadonlySet<number>;
}

export type Report = { kind: 'held'; held: Held } | { kind: 'idle' } | { kind: 'helped'; help: Help };

/** Null tells a thread to end. */
export type Order = Invitation | null;

const NEXT = 0;
const LAST_NEEDED = 1;

/** A search that ends sooner is not worth a thread's start. */
const START_AFTER_MILLISECONDS = 60;
/** A helper runs every handler again, and names every value to the others. Many states must make up for that. */
const STATES_PER_SHARED_VALUE = 20;
const POLL_MILLISECONDS = 50;

export function isNeeded(counters: Int32Array, index: number): boolean {
  return index <= Atomics.load(counters, LAST_NEEDED);
}

export function claim(counters: Int32Array, index: number): Claim {
  if (!isNeeded(counters, index)) return 'stop';
  return Atomics.compareExchange(counters, NEXT, index, index + 1) === index ? 'yours' : 'taken';
}

export function stopAfter(counters: Int32Array, index: number): void {
  for (;;) {
    const last = Atomics.load(counters, LAST_NEEDED);
    if (last <= index || Atomics.compareExchange(counters, LAST_NEEDED, last, index) === last) return;
  }
}

export class HelperThreads implements Helpers, IdleHelpers {
  readonly idle = this;
  private work!: Work;
  private readonly exits = new Map<Worker, Promise<unknown>>();
  private readonly idleThreads = new Set<Worker>();
  private readonly helping = new Map<Worker, (help?: Help) => void>();
  private readonly assignment: Assignment;
  /** The scenarios that this thread has taken. */
  private claimed = 0;
  private isFinishing = false;
  private readonly signal: LimitOptions['signal'];

  constructor(
    private readonly count: number,
    files: ModelFiles,
    { variant, params, faults, properties, program }: Setup,
    { options, started }: Limits,
    method: Method,
  ) {
    const counters = new Int32Array(new SharedArrayBuffer(8));
    counters[LAST_NEEDED] = 2 ** 31 - 1;
    const limits = { maxSeconds: options.maxSeconds, maxMemory: options.maxMemory };
    this.assignment = {
      ...files,
      setup: { variant, params, faults, properties, program },
      method,
      limits,
      started,
      counters,
      resumed: new Set(),
    };
    this.signal = options.signal;
  }

  begin(work: Work): void {
    this.work = work;
    this.assignment.resumed = work.resumed;
  }

  claim(index: number): Claim {
    const answer = claim(this.assignment.counters, index);
    if (answer === 'yours') this.claimed++;
    return answer;
  }

  stopAfter(index: number): void {
    stopAfter(this.assignment.counters, index);
  }

  tick(): void {
    if (this.signal?.aborted) this.stopAfter(-1);
    const { started } = this.assignment;
    if (this.isFinishing || Date.now() - started < START_AFTER_MILLISECONDS) return;
    while (this.exits.size < this.count) this.start();
  }

  get threads(): number {
    return this.count + 1;
  }

  isWorthInviting(states: number, values: number): boolean {
    return this.idleThreads.size > 0 && states > STATES_PER_SHARED_VALUE * values;
  }

  invite(invitation: Invitation): Promise<Help | undefined>[] {
    const helpers = [...this.idleThreads];
    this.idleThreads.clear();
    return helpers.map((worker) => {
      worker.postMessage(invitation satisfies Order);
      return new Promise((resolve) => this.helping.set(worker, resolve));
    });
  }

  async finish(whileWaiting: () => void): Promise<void> {
    this.isFinishing = true;
    for (const worker of this.exits.keys()) {
      // A thread that is still loading, with no scenario left for it, need not be waited for.
      if (!this.isClaimedByOthers) void worker.terminate();
      else worker.postMessage(null satisfies Order);
    }
    const poll = setInterval(whileWaiting, POLL_MILLISECONDS);
    await Promise.all(this.exits.values());
    clearInterval(poll);
  }

  private get isClaimedByOthers(): boolean {
    return Atomics.load(this.assignment.counters, NEXT) > this.claimed;
  }

  private start(): void {
    const worker = new Worker(new URL('./helper.js', import.meta.url), {
      workerData: this.assignment,
      stdout: true,
    });
    worker.stdout.pipe(process.stderr, { end: false });
    worker.on('message', (report: Report) => {
      if (report.kind === 'held') this.work.onHeld(report.held);
      else if (report.kind === 'idle') this.idleThreads.add(worker);
      else {
        this.helping.get(worker)?.(report.help);
        // A helper that has failed would only fail again.
        if (report.help.holds) this.idleThreads.add(worker);
      }
    });
    // What a thread did not report is searched by the first one, which then meets and reports any error itself.
    worker.on('error', () => undefined);
    const exit = new Promise((resolve) => worker.once('exit', resolve)).then(() => {
      this.idleThreads.delete(worker);
      this.helping.get(worker)?.();
    });
    this.exits.set(worker, exit);
  }
}
