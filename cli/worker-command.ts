// The `worker` command: searches scenarios from a queue, with the models of its own checkout.

import * as v from 'valibot';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { Limits } from '../checker/search/limits.js';
import { Searcher } from '../checker/search/searcher.js';
import { tallyOf } from '../checker/search/tally.js';
import { printable } from '../support/printable.js';
import { InputError } from '../support/input-error.js';
import { isPath, pathOf } from '../catalogue/sources.js';
import { watched } from './progress.js';
import { loadModel } from '../checker/model/load/load-model.js';
import { codeHash } from '../checker/model/load/origin.js';
import { searchHash } from '../checker/parallel/progress/search-hash.js';
import { heldJson } from '../checker/parallel/progress/held-json.js';
import { counted, print } from './terminal.js';
import { connect } from '../checker/parallel/queue/connection.js';
import {
  ADDRESS,
  answersKey,
  JOB,
  neededKey,
  pathInCheckout,
  QUEUE,
  RUN_SECONDS,
  type Answer,
  type Job,
} from '../checker/parallel/queue/messages.js';

export interface WorkerFlags {
  queue: string;
  maxMemory?: number;
}

/** A dead worker's job is free again after this long. */
const LOCK_MILLISECONDS = 5000;
const WATCH_MILLISECONDS = 500;
/** So that a worker with the wrong checkout does not empty the queue. */
const REST_MILLISECONDS = 1000;

export function workerCommand({ queue, maxMemory }: WorkerFlags): Promise<number> {
  return watched(async ({ signal }) => {
    const { bullmq, redis, address } = await connect(queue, { maxRetriesPerRequest: null });
    const jobs = new Jobs(redis, signal, maxMemory);
    const options = { connection: redis, lockDuration: LOCK_MILLISECONDS, stalledInterval: LOCK_MILLISECONDS };
    const worker = new bullmq.Worker(QUEUE, ({ data }) => jobs.handle(data), options).on('error', () => undefined);
    print(`Waiting for scenarios from ${address}. Ctrl-C stops this worker.`);
    if (!signal.aborted) await once(signal, 'abort');
    await Promise.race([worker.close(), sleep(REST_MILLISECONDS)]);
    print(`Covered ${counted(jobs.held, 'scenario')}.`);
    return 0;
  });
}

class Jobs {
  held = 0;
  /** Kept from job to job, with its caches. */
  private latest: { hash: string; searcher: Searcher } | undefined;
  private lastRefusal: string | undefined;

  constructor(
    private readonly redis: Redis,
    private readonly signal: AbortSignal,
    private readonly maxMemory: number | undefined,
  ) {}

  async handle(data: unknown): Promise<void> {
    const address = v.is(ADDRESS, data) ? data : undefined;
    if (!address) return;
    const isNeeded = async (): Promise<boolean> =>
      address.index <= Number((await this.redis.get(neededKey(address.run))) ?? -1);
    if (!(await isNeeded())) return;
    const answer = await this.search(data, isNeeded);
    const key = answersKey(address.run);
    const json = answer.kind === 'held' ? { ...answer, held: heldJson(answer.held) } : answer;
    await this.redis.multi().rpush(key, JSON.stringify(json)).expire(key, RUN_SECONDS).exec();
    if (answer.kind !== 'refused') return;
    if (answer.why !== this.lastRefusal)
      print(printable(`Refused a job: ${(this.lastRefusal = answer.why)}`), process.stderr);
    await sleep(REST_MILLISECONDS);
  }

  private async search(data: unknown, isNeeded: () => Promise<boolean>): Promise<Answer> {
    const needless = new AbortController();
    const timer = setInterval(
      () =>
        void isNeeded().then(
          (needed) => needed || needless.abort(),
          () => undefined,
        ),
      WATCH_MILLISECONDS,
    );
    try {
      const job = v.is(JOB, data) ? v.parse(JOB, data) : undefined;
      if (!job) throw new InputError('it comes from another version of crashpoint. Install the same one everywhere.');
      const searcher = await this.searcherFor(job);
      const limits = new Limits({ maxMemory: this.maxMemory, signal: AbortSignal.any([this.signal, needless.signal]) });
      const {
        index,
        scenario: { placement, program },
      } = job;
      const result = await searcher.search({ placement, program }, limits);
      const { status } = result.outcome;
      if (status !== 'holds') return { kind: status === 'incomplete' ? 'unfinished' : 'violated', index };
      this.held++;
      return { kind: 'held', held: { index, tally: tallyOf(result), coverage: searcher.coverage } };
    } catch (thrown) {
      if (thrown instanceof InputError) return { kind: 'refused', why: thrown.message };
      throw thrown;
    } finally {
      clearInterval(timer);
    }
  }

  private async searcherFor({ source, setup, method, hash }: Job): Promise<Searcher> {
    if (this.latest?.hash === hash) return this.latest.searcher;
    if (isPath(source)) pathInCheckout(source);
    const model = await loadModel(pathOf(source), { hashed: true });
    if (searchHash(codeHash(model), setup, method) !== hash)
      throw new InputError(
        `${source}, or crashpoint, differs from the coordinator's. Update this checkout and restart the worker.`,
      );
    const { properties, program } = setup;
    const searcher = new Searcher({ ...setup, properties, program, model }, method);
    this.latest = { hash, searcher };
    return searcher;
  }
}
