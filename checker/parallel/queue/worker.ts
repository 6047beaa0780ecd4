// A worker's side of a queue: takes jobs, and answers them with the models of its own checkout.

import { once } from 'node:events';
import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import * as v from 'valibot';
import { heldJson } from '../progress/held-json.js';
import { connect } from './connection.js';
import { JobRunner } from './job-runner.js';
import { ADDRESS, answersKey, JOB, neededKey, QUEUE, RUN_SECONDS, type Answer } from './messages.js';

export interface WorkerOptions {
  maxMemory?: number;
  /** Stops the worker. */
  signal: AbortSignal;
  /** Told the host and the port. */
  onReady(address: string): void;
  onWarning(message: string): void;
}

/** A dead worker's job is free again after this long. */
const LOCK_MILLISECONDS = 5000;
const WATCH_MILLISECONDS = 250;
/** So that a worker which can do no job does not empty the queue. */
const REST_MILLISECONDS = 1000;
const OTHER_VERSION = 'it comes from another version of crashpoint. Install the same one everywhere.';

/** Returns how many scenarios it has covered. */
export async function serveQueue(url: string, options: WorkerOptions): Promise<number> {
  const { signal, onReady, onWarning } = options;
  const { bullmq, redis, address } = await connect(url, { maxRetriesPerRequest: null });
  const jobs = new Jobs(redis, options);
  const settings = { connection: redis, lockDuration: LOCK_MILLISECONDS, stalledInterval: LOCK_MILLISECONDS };
  const worker = new bullmq.Worker(QUEUE, ({ data }) => jobs.handle(data), settings).on('error', () => undefined);
  const onLoss = (): void => {
    if (signal.aborted) return;
    onWarning(`Lost Redis at ${address}. This worker goes on when it is back.`);
    redis.once('ready', () => redis.once('close', onLoss));
  };
  redis.once('close', onLoss);
  onReady(address);
  if (!signal.aborted) await once(signal, 'abort');
  await Promise.all([Promise.race([worker.close(), sleep(REST_MILLISECONDS)]), jobs.runner.close()]);
  redis.disconnect();
  return jobs.held;
}

class Jobs {
  held = 0;
  readonly runner: JobRunner;
  private lastWarning: string | undefined;

  constructor(
    private readonly redis: Redis,
    private readonly options: WorkerOptions,
  ) {
    this.runner = new JobRunner(options.maxMemory);
  }

  /** A job that ends with no answer is offered again, if it is still needed. */
  async handle(data: unknown): Promise<void> {
    if (!v.is(ADDRESS, data)) return;
    const { run, index } = data;
    const isNeeded = async (): Promise<boolean> => index <= Number((await this.redis.get(neededKey(run))) ?? -1);
    if (!(await isNeeded()) || this.options.signal.aborted) return;
    const answer = await this.search(run, data, isNeeded);
    if (!answer) return;
    if (answer.kind === 'held') this.held++;
    if (answer.kind === 'refused') this.warn(`Refused a job: ${answer.why}`);
    if (answer.kind === 'unfinished' && answer.why) this.warn(`Gave a scenario back, because ${answer.why}.`);
    await this.send(run, answer);
    if (answer.kind === 'refused') await sleep(REST_MILLISECONDS);
  }

  private async search(run: string, data: unknown, isNeeded: () => Promise<boolean>): Promise<Answer | undefined> {
    const job = v.safeParse(JOB, data);
    if (!job.success) return { kind: 'refused', why: OTHER_VERSION };
    const needless = new AbortController();
    const stop = (): void => needless.abort();
    const watch = async (): Promise<void> => void ((await isNeeded().catch(() => true)) || stop());
    const timer = setInterval(watch, WATCH_MILLISECONDS);
    this.options.signal.addEventListener('abort', stop);
    try {
      return await this.runner.run(job.output, needless.signal, (file) => {
        const place = relative('.', file);
        this.warn(`The model has been busy at ${place} for some seconds. Look there for a loop that never ends.`);
        this.send(run, { kind: 'stalled', place }).catch(() => undefined);
      });
    } finally {
      clearInterval(timer);
      this.options.signal.removeEventListener('abort', stop);
    }
  }

  private async send(run: string, answer: Answer): Promise<void> {
    const key = answersKey(run);
    const json = answer.kind === 'held' ? { ...answer, held: heldJson(answer.held) } : answer;
    await this.redis.multi().rpush(key, JSON.stringify(json)).expire(key, RUN_SECONDS).exec();
  }

  private warn(message: string): void {
    if (message !== this.lastWarning) this.options.onWarning((this.lastWarning = message));
  }
}
