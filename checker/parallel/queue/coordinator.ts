// The coordinator's side of a queue. It offers scenarios to workers, and goes through the list itself too, taking back
// each job that no worker holds. So it needs no worker, and nothing in Redis needs to survive.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import type { CheckHooks } from '../../check.js';
import type { Scenario } from '../../model/scenarios.js';
import type { Limits } from '../../search/limits.js';
import type { Claim, Helpers, Work } from '../../search/sweep.js';
import { printable } from '../../../support/printable.js';
import { isPath } from '../../../catalogue/sources.js';
import { codeHash } from '../../model/load/origin.js';
import { searchHash } from '../progress/search-hash.js';
import { parsed } from '../progress/held-json.js';
import { print } from '../../../cli/terminal.js';
import { connect, TIMEOUT_MILLISECONDS, type Connection } from './connection.js';
import { ANSWER, answersKey, neededKey, pathInCheckout, QUEUE, RUN_SECONDS, type Job } from './messages.js';

/** The jobs in the queue at one time: enough to keep a thousand workers busy. */
const WINDOW = 2000;
const POLL_MILLISECONDS = 100;
/** Jobs are offered again this often, in case Redis has lost them or a worker has refused them. */
const REOFFER_MILLISECONDS = 2000;

export async function workersAt(url: string, given: string): Promise<CheckHooks['helpers']> {
  const source = isPath(given) ? pathInCheckout(given) : given;
  const connection = await connect(url, {
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    commandTimeout: TIMEOUT_MILLISECONDS,
  });
  return ({ model, variant, params, faults, properties, program }, limits, method) => {
    const setup = { variant, params, faults, properties, program };
    return new Coordinator(
      connection,
      { source, setup, method, hash: searchHash(codeHash(model), setup, method) },
      limits,
    );
  };
}

class Coordinator implements Helpers {
  private readonly run = randomUUID();
  private readonly redis: Redis;
  private readonly queue: Queue;
  /** The scenarios that are on offer or with a worker. */
  private readonly open = new Map<number, Scenario>();
  private readonly warnings = new Set<string>();
  private work!: Work;
  private unlisted!: Iterator<Scenario>;
  private listed = 0;
  /** This process has come this far in the list. */
  private reached = 0;
  private lastNeeded = Number.MAX_SAFE_INTEGER;
  private reoffered = 0;
  private isReachable = true;
  private polling: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly subject: Pick<Job, 'source' | 'hash' | 'setup' | 'method'>,
    private readonly limits: Limits,
  ) {
    this.redis = connection.redis;
    this.queue = new connection.bullmq.Queue(QUEUE, { connection: connection.redis }).on('error', () => undefined);
  }

  async begin(work: Work): Promise<void> {
    this.work = work;
    this.unlisted = work.scenarios()[Symbol.iterator]();
    this.timer = setInterval(() => void this.poll(), POLL_MILLISECONDS);
    await this.poll();
  }

  async claim(index: number): Promise<Claim> {
    this.reached = index + 1;
    if (index > this.lastNeeded) return 'stop';
    return !this.open.has(index) || (await this.takeBack(index)) ? 'yours' : 'taken';
  }

  stopAfter(index: number): void {
    this.lastNeeded = Math.min(this.lastNeeded, index);
  }

  tick(): void {}

  async finish(whileWaiting: () => void): Promise<void> {
    for (;;) {
      const awaited = [...this.open.keys()].filter((index) => index <= this.lastNeeded);
      if (awaited.length === 0 || this.limits.isOver) break;
      await Promise.all(awaited.map((index) => this.takeBack(index)));
      whileWaiting();
      await sleep(POLL_MILLISECONDS);
    }
    clearInterval(this.timer);
    await this.polling;
    await this.guarded(async () => {
      await this.redis.del(neededKey(this.run), answersKey(this.run));
      await Promise.all([...this.open.keys()].map((index) => this.queue.remove(this.jobId(index))));
    });
  }

  /** BullMQ removes no job whose lock a worker is still renewing. */
  private async takeBack(index: number): Promise<boolean> {
    let isFree = true;
    if (this.isReachable) {
      await this.guarded(async () => {
        isFree = (await this.queue.remove(this.jobId(index))) === 1;
        // The job may have been gone because it was done.
        if (isFree) await this.readAnswers();
      });
    }
    if (isFree) this.open.delete(index);
    return isFree;
  }

  private poll(): Promise<void> {
    return (this.polling ??= this.guarded(async () => {
      await this.redis.set(neededKey(this.run), this.lastNeeded, 'EX', RUN_SECONDS);
      await this.readAnswers();
      await this.offer();
      this.isReachable = true;
    }).finally(() => (this.polling = undefined)));
  }

  private async offer(): Promise<void> {
    const isDue = Date.now() - this.reoffered > REOFFER_MILLISECONDS;
    const from = isDue ? 0 : this.listed;
    if (isDue) this.reoffered = Date.now();
    while (this.open.size < WINDOW && this.listed <= this.lastNeeded) {
      const { done, value } = this.unlisted.next();
      if (done) break;
      if (this.listed >= this.reached && !this.work.resumed.has(this.listed)) this.open.set(this.listed, value);
      this.listed++;
    }
    const jobs = [...this.open]
      .filter(([index]) => index >= from && index <= this.lastNeeded)
      .map(([index, scenario]) => ({
        name: 'scenario',
        data: { schema: 1, run: this.run, index, scenario, ...this.subject } satisfies Job,
        opts: { jobId: this.jobId(index), removeOnComplete: true, removeOnFail: true },
      }));
    if (jobs.length > 0) await this.queue.addBulk(jobs);
  }

  private async readAnswers(): Promise<void> {
    for (const text of (await this.redis.lpop(answersKey(this.run), WINDOW)) ?? []) {
      const answer = parsed(ANSWER, text);
      if (answer?.kind === 'refused') this.warn(`A worker refused its job: ${answer.why}`);
      else if (answer) {
        this.open.delete(answer.kind === 'held' ? answer.held.index : answer.index);
        if (answer.kind === 'held') this.work.onHeld(answer.held);
        else if (answer.kind === 'violated') this.stopAfter(answer.index);
      }
    }
  }

  private async guarded(talk: () => Promise<void>): Promise<void> {
    try {
      await talk();
    } catch {
      this.isReachable = false;
      this.warn(`Redis at ${this.connection.address} does not answer. Until it does, the search goes on here.`);
    }
  }

  private warn(message: string): void {
    if (!this.warnings.has(message)) print(printable(message), process.stderr);
    this.warnings.add(message);
  }

  private jobId(index: number): string {
    return `${this.run}-${index}`;
  }
}
