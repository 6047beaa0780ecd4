// The store's segments, each under one lock (§2.1), and the node that manages each lock (§3.3).

import { byKey, keyNames, nodeIds } from '../../../checker/kit/index.js';
import type { Client, LogRecord, Params, Values } from './types.js';

export class Segments {
  readonly clients: string[];
  readonly keys: string[];
  readonly locks: string[];

  constructor({ nodes, keys, locks }: Params) {
    this.clients = nodeIds(nodes);
    this.keys = keyNames(keys);
    this.locks = nodeIds(Math.min(locks, keys), 'L');
  }

  /** A segment is a run of keys, so programs that take keys in order take locks in order. */
  lockOf(key: string): string {
    return this.locks[Math.floor((this.keys.indexOf(key) * this.locks.length) / this.keys.length)];
  }

  keysOf(lock: string): string[] {
    return this.keys.filter((key) => this.lockOf(key) === lock);
  }

  managerOf(lock: string): string {
    return this.clients[this.locks.indexOf(lock) % this.clients.length];
  }

  /** What a record says of one segment. */
  partOf({ locks, writes }: LogRecord, lock: string): LogRecord {
    const inside = Object.entries(writes).filter(([key]) => this.lockOf(key) === lock);
    return { locks: { [lock]: locks[lock] }, writes: Object.fromEntries(inside) };
  }

  /** §3: a client reads the whole database as it starts. Each token begins at its manager. */
  started(id: string, database: Values): Client['state'] {
    const locks = byKey(this.locks, (lock) => {
      const manages = this.managerOf(lock) === id;
      const token = manages ? { sequence: 0, acquired: {}, records: [] } : null;
      return { token, applied: 0, next: null, tail: manages ? id : null };
    });
    return { running: true, cache: { ...database }, locks, held: new Set(), transaction: null };
  }
}

export function stopped(): Client['state'] {
  return { running: false, cache: {}, locks: {}, held: new Set(), transaction: null };
}
