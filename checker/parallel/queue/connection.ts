// Connects to Redis. No message shows more of its URL than the host and the port.

import type { Redis, RedisOptions } from 'ioredis';
import { InputError } from '../../../support/input-error.js';

export const TIMEOUT_MILLISECONDS = 3000;
const RECONNECT_MILLISECONDS = 300;

export interface Connection {
  bullmq: typeof import('bullmq');
  redis: Redis;
  address: string;
}

export async function connect(url: string, options: RedisOptions): Promise<Connection> {
  const { protocol, host, password } = URL.parse(url) ?? {};
  // A password with a bare "/" or "#" is taken for a port, so the host is not safe to show unless the rest is plain.
  if ((protocol !== 'redis:' && protocol !== 'rediss:') || !host || /^[^/]*\/\/[^/?#]*[/?#].*@/.test(url))
    throw new InputError(
      '--queue must look like redis://:password@host:6379, with special characters percent-encoded.',
    );
  const [bullmq, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]).catch(() => {
    throw new InputError('A queue needs two optional packages. Run: npm install bullmq ioredis');
  });
  let redis: Redis | undefined;
  let timer: NodeJS.Timeout | undefined;
  try {
    const client = (redis = new ioredis.Redis(url, { retryStrategy: () => RECONNECT_MILLISECONDS, ...options }));
    await new Promise((resolve, reject) => {
      // The listener stays, so that later errors are not thrown. The commands that they fail say enough.
      client.once('ready', resolve).on('error', reject);
      timer = setTimeout(() => reject(new Error('no answer')), TIMEOUT_MILLISECONDS);
    });
    return { bullmq, redis: client, address: host };
  } catch (thrown) {
    redis?.disconnect();
    const { code, message } = thrown as NodeJS.ErrnoException;
    const cause = code ?? (password ? /^[A-Z]+\b|^no answer$/.exec(message)?.[0] : message) ?? 'refused';
    throw new InputError(`Cannot use Redis at ${host} (${cause}). Check that it runs, and the URL and its password.`);
  } finally {
    clearTimeout(timer);
  }
}
