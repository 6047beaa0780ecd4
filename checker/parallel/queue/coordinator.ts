// The coordinator's side of a queue. It offers scenarios to workers, and goes through the list itself too, taking back
// each job that no worker holds. So it needs no worker, and nothing in Redis needs to survive.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { codeHash } from '../../model/load/origin.js';
import type { Scenario } from '../../model/scenarios.js';
import type { Setup } from '../../model/setup.js';
import type { Limits } from '../../search/limits.js';
import type { Method } from '../../search/searcher.js';
import type { Claim, Helpers, Work } from '../../search/sweep.js';
import { searchHash } from '../progress/search-hash.js';
import { parsed } from '../progress/held-json.js';
import { causeOf, connect, patiently, type Connection } from './connection.js';
import { sourceOfPath } from './job-source.js';
import { removeLeftovers } from './leftovers.js';
import { ANSWER, answersKey, jobId, neededKey, QUEUE, RUN_SECONDS, type Answer, type Job } from './messages.js';

/** The jobs in the queue at one time: enough to keep a thousand workers busy. */
const WINDOW = 2000;
const POLL_MILLISECONDS = 100;
/** Jobs are offered again this often, in case Redis has lost them or a worker has refused them. */
const REOFFER_MILLISECONDS = 2000;
/** At the end, the workers have so many polls to let go of jobs that are no longer needed. */
const POLLS_TO_LET_GO = 10;

/** Runs a check with the workers at `url` as its helpers, and then disconnects. */
export async function withWorkers<Result>(
  url: string,
  path: string,
  warn: (message: string) => void,
  check: (helpers: (setup: Setup, limits: Limits, method: Method) => Helpers) => Promise<Result>,
): Promise<Result> {
  const source = sourceOfPath(path);
  const connection = await connect(url, { enableOfflineQueue: false, maxRetriesPerRequest: 0 });
  try {
    return await check(({ model, variant, params, faults, properties, program }, limits, method) => {
      const setup = { variant, params, faults, properties, program };
      return new Coordinator(
        connection,
        { source, setup, method, hash: searchHash(codeHash(model), setup, method) },
        limits,
        warn,
      );
    });
  } finally {
    connection.redis.disconnect();
  }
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
  private isPolling = false;
  private lastTalk: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly subject: Pick<Job, 'source' | 'hash' | 'setup' | 'method'>,
    private readonly limits: Limits,
    private readonly onWarning: (message: string) => void,
  ) {
    this.redis = connection.redis;
    this.queue = new connection.bullmq.Queue(QUEUE, { connection: connection.redis }).on('error', () => undefined);
  }

  async begin(work: Work): Promise<void> {
    this.work = work;
    this.unlisted = work.scenarios()[Symbol.iterator]();
    await this.talk(() => removeLeftovers(this.queue, this.redis));
    this.timer = setInterval(() => void this.poll(), POLL_MILLISECONDS);
    await this.poll();
  }

  async claim(index: number): Promise<Claim> {
    this.reached = index + 1;
    if (index > this.lastNeeded || this.limits.isOver) return 'stop';
    if (this.open.has(index)) await this.takeBack([index]);
    return this.open.has(index) ? 'taken' : 'yours';
  }

  stopAfter(index: number): void {
    this.lastNeeded = Math.min(this.lastNeeded, index);
  }

  tick(): void {}

  async finish(whileWaiting: () => void): Promise<void> {
    const awaited = (): number[] => [...this.open.keys()].filter((index) => index <= this.lastNeeded);
    while (awaited().length > 0 && !this.limits.isOver) {
      await this.takeBack(awaited());
      whileWaiting();
      if (awaited().length > 0) await sleep(POLL_MILLISECONDS);
    }
    clearInterval(this.timer);
    await this.talk(() => this.readAnswers());
    for (let left = POLLS_TO_LET_GO; left > 0 && !(await this.withdraw()); left--) await sleep(POLL_MILLISECONDS);
  }

  /** Removes all that this run has in Redis. False while a worker holds a job of it. */
  private async withdraw(): Promise<boolean> {
    let isDone = true;
    await this.talk(async () => {
      await this.redis.del(neededKey(this.run));
      isDone = !(await removeLeftovers(this.queue, this.redis)).has(this.run);
      await this.redis.del(answersKey(this.run));
    });
    return isDone;
  }

  /** Closes each of these scenarios that no worker holds. BullMQ removes no job whose lock is still being renewed. */
  private async takeBack(indexes: number[]): Promise<void> {
    if (this.isReachable) {
      await this.talk(async () => {
        const removed = await Promise.all(indexes.map((index) => this.queue.remove(jobId(this.run, index))));
        // A job may have been gone because it was done.
        await this.readAnswers();
        indexes.forEach((index, at) => removed[at] === 1 && this.open.delete(index));
      });
    }
    if (!this.isReachable) for (const index of indexes) this.open.delete(index);
  }

  private async poll(): Promise<void> {
    if (this.isPolling) return;
    this.isPolling = true;
    await this.talk(async () => {
      await this.redis.set(neededKey(this.run), this.lastNeeded, 'EX', RUN_SECONDS);
      await this.readAnswers();
      await this.offer();
      this.isReachable = true;
    });
    this.isPolling = false;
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
        opts: { jobId: jobId(this.run, index), removeOnComplete: true, removeOnFail: true },
      }));
    if (jobs.length > 0) await this.queue.addBulk(jobs);
  }

  private async readAnswers(): Promise<void> {
    for (const text of (await this.redis.lpop(answersKey(this.run), WINDOW)) ?? []) {
      const answer = parsed(ANSWER, text);
      if (answer) this.take(answer);
    }
  }

  private take(answer: Answer): void {
    if (answer.kind === 'refused') return this.warn(`A worker refused its job: ${answer.why}`);
    if (answer.kind === 'stalled')
      return this.warn(`A worker has been busy at ${answer.place} for some seconds. Look there for an endless loop.`);
    this.open.delete(answer.kind === 'held' ? answer.held.index : answer.index);
    if (answer.kind === 'held') this.work.onHeld(answer.held);
    else if (answer.kind === 'violated') this.stopAfter(answer.index);
    else if (answer.why !== undefined) this.warn(`A worker gave a scenario back, because ${answer.why}.`);
  }

  /** One exchange at a time, or a job could be offered again just as it is taken back. It never rejects. */
  private talk(exchange: () => Promise<unknown>): Promise<void> {
    return (this.lastTalk = this.lastTalk.then(async () => {
      try {
        // Dropping a silent connection fails what was sent on it, so that none of that goes on later.
        await patiently(exchange(), () => this.redis.stream.destroy());
      } catch (thrown) {
        this.isReachable = false;
        const trouble = `Redis at ${this.connection.address} does not answer as it should (${causeOf(thrown)}).`;
        this.warn(`${trouble} Until it does, the search goes on here.`);
      }
    }));
  }

  private warn(message: string): void {
    if (!this.warnings.has(message)) this.onWarning(message);
    this.warnings.add(message);
  }
}
