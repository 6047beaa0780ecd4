// The helper threads of one check. Each takes scenarios from the list, and only counts come back. One that has reached
// the end helps with the first thread's scenario.

import { setTimeout as sleep } from 'node:timers/promises';
import { isMachine } from '../../model/model.js';
import type { Setup } from '../../model/setup.js';
import { unlessExhausted, type Limits } from '../../search/limits.js';
import type { Method } from '../../search/searcher.js';
import type { Help, IdleHelpers, Invitation } from '../../search/sharing.js';
import type { Claim, Held, Helpers, Work } from '../../search/sweep.js';
import { Claims } from './claims.js';
import type { ModelForThreads } from './same-model.js';
import { Thread } from './thread.js';

export interface Assignment {
  origin: ModelForThreads;
  setup: Omit<Setup, 'model'>;
  method: Method;
  /** The other limits are the first thread's business, which ends its helpers. */
  maxMemory: number | undefined;
  counters: Int32Array;
  helper: number;
  resumed: ReadonlySet<number>;
}

export type Report = { kind: 'held'; held: Held } | { kind: 'idle' } | { kind: 'helped'; help: Help };

export interface ThreadOptions {
  origin: ModelForThreads;
  /** The threads besides the first. */
  count: number;
  onStall?: (place: string) => void;
}

type Helper = Thread<Assignment, Report, Invitation>;

/** A search that ends sooner is not worth a thread's start. */
const START_AFTER_MILLISECONDS = 60;
/** A machine's first calls are slow, and say little of its size. */
const MACHINE_START_AFTER_MILLISECONDS = 200;
/** A helper runs every handler again, and names every value to the others. Many states must make up for that. */
const STATES_PER_SHARED_VALUE = 20;
const POLL_MILLISECONDS = 50;

export class HelperThreads implements Helpers, IdleHelpers {
  readonly idle = this;
  private work!: Work;
  private readonly claims: Claims;
  private readonly started: Helper[] = [];
  /** Those that are still going through the list. */
  private readonly listing = new Set<Helper>();
  private readonly waiting = new Set<Helper>();
  private readonly helping = new Map<Helper, (help?: Help) => void>();
  private isFinishing = false;
  private timer: NodeJS.Timeout | undefined;
  private onListEnd: (() => void) | undefined;

  constructor(
    private readonly options: ThreadOptions,
    private readonly setup: Setup,
    private readonly limits: Limits,
    private readonly method: Method,
  ) {
    this.claims = Claims.forHelpers(options.count);
  }

  begin(work: Work): void {
    this.work = work;
    // The first thread may be waiting for a helper that is stuck in the model.
    this.timer = setInterval(() => this.limits.isOver && void this.endAll(), POLL_MILLISECONDS);
  }

  claim(index: number): Claim {
    return this.claims.claim(index);
  }

  stopAfter(index: number): void {
    this.claims.stopAfter(index);
  }

  tick(): void {
    const delay = isMachine(this.setup.model) ? MACHINE_START_AFTER_MILLISECONDS : START_AFTER_MILLISECONDS;
    if (this.isFinishing || Date.now() - this.limits.started < delay) return;
    while (this.started.length < this.options.count) this.start();
  }

  get threads(): number {
    return this.options.count + 1;
  }

  isWorthInviting(states: number, values: number): boolean {
    return this.waiting.size > 0 && states > STATES_PER_SHARED_VALUE * values;
  }

  invite(invitation: Invitation): Promise<Help | undefined>[] {
    const invited = [...this.waiting];
    this.waiting.clear();
    return invited.map((helper) => {
      helper.send(invitation);
      return new Promise((resolve) => this.helping.set(helper, resolve));
    });
  }

  async finish(whileWaiting: () => void): Promise<void> {
    this.isFinishing = true;
    try {
      while (this.started.some((helper, number) => this.listing.has(helper) && this.claims.isAwaited(number))) {
        this.limits.enforce();
        whileWaiting();
        await Promise.race([sleep(POLL_MILLISECONDS), new Promise<void>((resolve) => (this.onListEnd = resolve))]);
      }
    } catch (thrown) {
      unlessExhausted(thrown);
    } finally {
      clearInterval(this.timer);
      await this.endAll();
    }
  }

  private async endAll(): Promise<void> {
    await Promise.all(this.started.map((helper) => helper.end()));
  }

  private start(): void {
    const { variant, params, faults, properties, program } = this.setup;
    const assignment: Assignment = {
      origin: this.options.origin,
      setup: { variant, params, faults, properties, program },
      method: this.method,
      maxMemory: this.limits.options.maxMemory,
      counters: this.claims.counters,
      helper: this.started.length,
      resumed: this.work.resumed,
    };
    const helper: Helper = new Thread(new URL('check-helper', import.meta.url), assignment, {
      onReport: (report) => this.take(helper, report),
      onStall: this.options.onStall,
    });
    this.started.push(helper);
    this.listing.add(helper);
    // What a thread did not report is searched by the first one, which then meets and reports any error itself.
    void helper.exited.then(() => {
      this.leaveList(helper);
      this.waiting.delete(helper);
      this.helping.get(helper)?.();
    });
  }

  private take(helper: Helper, report: Report): void {
    if (report.kind === 'held') return this.work.onHeld(report.held);
    if (report.kind === 'idle') this.leaveList(helper);
    else this.helping.get(helper)?.(report.help);
    // A helper that has failed would only fail again.
    if (report.kind === 'idle' || report.help.holds || report.help.hasLearnt || report.help.wasDismissed)
      this.waiting.add(helper);
  }

  private leaveList(helper: Helper): void {
    this.listing.delete(helper);
    this.onListEnd?.();
  }
}
