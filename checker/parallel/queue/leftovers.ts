// Jobs have no expiry. So every coordinator, as it starts and as it ends, removes those of the runs that are over.

import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { neededKey, runOfJob } from './messages.js';

/** Returns the runs that still have a job with a worker, which BullMQ does not let us remove. */
export async function removeLeftovers(queue: Queue, redis: Redis): Promise<Set<string>> {
  const ids = await queue.getRanges(['waiting', 'active'], 0, -1);
  const runs = [...new Set(ids.map(runOfJob))];
  const needed = runs.length > 0 ? await redis.mget(runs.map(neededKey)) : [];
  const over = new Set(runs.filter((_, index) => needed[index] === null));
  const left = ids.filter((id) => over.has(runOfJob(id)));
  const removed = await Promise.all(left.map((id) => queue.remove(id)));
  return new Set(left.filter((_, index) => removed[index] !== 1).map(runOfJob));
}
