// Reads the URL of a queue, once. If the client read it again by its own rules, the two could disagree on whether it
// asks for TLS. No message shows more of it than the host and the port.

import { isIP } from 'node:net';
import type { RedisOptions } from 'ioredis';
import { InputError } from '../../../support/input-error.js';

const DEFAULT_PORT = 6379;
/** A password with a bare "/", "?" or "#" would be taken for a port, and shown as one. */
const BARE_SEPARATOR = /^[^/]*\/\/[^/?#]*[/?#].*@/;
/** A query may set any option of the client, but these would overrule the rest of the URL or break the queue. */
const RESERVED = ['host', 'port', 'path', 'keyPrefix'];

export interface RedisAddress {
  /** The host and the port, which are safe to show. */
  name: string;
  options: RedisOptions;
}

export function parseRedisUrl(text: string): RedisAddress {
  const url = URL.parse(text);
  if (!url || !['redis:', 'rediss:'].includes(url.protocol) || !url.host || BARE_SEPARATOR.test(text))
    throw badUrl('with special characters percent-encoded');
  const { tls, db: queriedDb, family, ...query } = Object.fromEntries(url.searchParams);
  const reserved = RESERVED.find((key) => key in query);
  if (reserved) throw badUrl(`without "${reserved}" in its query`);
  const db = url.pathname.replace(/^\/|\/$/g, '') || queriedDb || '0';
  if (!/^\d{1,9}$/.test(db)) throw badUrl("with at most a database's number after the port");

  const host = url.hostname.replace(/^\[|\]$/g, '');
  const port = Number(url.port || DEFAULT_PORT);
  const options: RedisOptions = { ...query, host, port, db: Number(db) };
  if (family !== undefined) options.family = Number(family);
  if (url.username || url.password)
    Object.assign(options, { username: decoded(url.username), password: decoded(url.password) });
  // Any mention of TLS turns it on, so that a doubt never sends a password in the clear.
  if (url.protocol === 'rediss:' || tls !== undefined) options.tls = isIP(host) ? {} : { servername: host };
  return { name: `${url.hostname}:${port}`, options };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badUrl('with "%" written as %25');
  }
}

function badUrl(detail: string): InputError {
  return new InputError(`The queue's URL must look like redis://:password@host:6379, ${detail}.`);
}
