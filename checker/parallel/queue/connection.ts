// Connects to Redis. Its two packages are loaded here and nowhere else, so that all the rest works without them.

import type { Redis, RedisOptions } from 'ioredis';
import { InputError } from '../../../support/input-error.js';
import { parseRedisUrl } from './redis-url.js';

const RECONNECT_MILLISECONDS = 300;
const TICK_MILLISECONDS = 100;
const TICKS_OF_PATIENCE = 30;
const NO_ANSWER = 'no answer';
/** The first with a count for LPOP. */
const OLDEST_REDIS = '6.2';

export interface Connection {
  bullmq: typeof import('bullmq');
  redis: Redis;
  /** The host and the port. */
  address: string;
}

export async function connect(url: string, options: RedisOptions): Promise<Connection> {
  const { name: address, options: given } = parseRedisUrl(url);
  const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]).catch(() => {
    throw new InputError('A queue needs two optional packages. Run: npm install bullmq ioredis');
  });
  const redis = new ioredis.Redis({ ...given, retryStrategy: () => RECONNECT_MILLISECONDS, ...options });
  try {
    // The listener stays, so that later errors are not thrown. The commands that they fail say enough.
    await patiently(new Promise((resolve, reject) => redis.once('ready', resolve).on('error', reject)));
    const [, version = OLDEST_REDIS] = /redis_version:([\d.]+)/.exec(await patiently(redis.info('server'))) ?? [];
    if (version.localeCompare(OLDEST_REDIS, 'en', { numeric: true }) >= 0) return { bullmq, redis, address };
    throw new InputError(`Redis at ${address} is version ${version}. A queue needs ${OLDEST_REDIS} or later.`);
  } catch (thrown) {
    redis.disconnect();
    if (thrown instanceof InputError) throw thrown;
    const advice = 'Check that it runs, and the URL and its password.';
    throw new InputError(`Cannot use Redis at ${address} (${causeOf(thrown, Boolean(given.password))}). ${advice}`);
  }
}

/** A server's error may quote the command, and so the password. Its first word is a code. */
export function causeOf(thrown: unknown, mayQuotePassword = true): string {
  const { code, message } = thrown as NodeJS.ErrnoException;
  if (code !== undefined || message === NO_ANSWER || !mayQuotePassword) return code ?? message;
  return /^[A-Z]{2,}\b/.exec(message)?.[0] ?? NO_ANSWER;
}

/**
 * Rejects after about three seconds in which this thread could have heard an answer. It counts the ticks of a timer and
 * not the clock, since Redis is not to blame for the time that a search keeps the thread busy.
 */
export function patiently<Result>(answer: Promise<Result>, onSilence?: () => void): Promise<Result> {
  let timer: NodeJS.Timeout;
  return new Promise<Result>((resolve, reject) => {
    let ticks = 0;
    timer = setInterval(() => {
      if (++ticks < TICKS_OF_PATIENCE) return;
      reject(new Error(NO_ANSWER));
      onSilence?.();
    }, TICK_MILLISECONDS);
    answer.then(resolve, reject);
  }).finally(() => clearInterval(timer));
}
