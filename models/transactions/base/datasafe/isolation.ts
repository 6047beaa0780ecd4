// The concurrency control layer that §1.2.3 and §2.3 assume. It is an oracle at the server, where starts and commits
// are in one order (§2.9). Of two overlapping transactions that conflict, it refuses the one that ends later.

import { keysOf } from '../../../shared/transaction-programs.js';
import type { CoreParams, Summary } from './types.js';

/** For each transaction that has begun, what those that have since committed read and wrote. */
export type Overlaps = Record<string, { read: Set<string>; written: Set<string> }>;

export function noteStart(overlaps: Overlaps, transaction: string): void {
  overlaps[transaction] = { read: new Set(), written: new Set() };
}

/** Ends the transaction, and says whether it may commit. */
export function admit(overlaps: Overlaps, summary: Summary, isolation: CoreParams['isolation']): boolean {
  const others = overlaps[summary.transaction];
  delete overlaps[summary.transaction];
  if (isolation === 'none') return true;
  const read = keysOf(summary, isolation === 'as-defined' ? 'read' : undefined);
  const written = keysOf(summary, 'write');
  if (read.some((key) => others.written.has(key)) || written.some((key) => others.read.has(key))) return false;
  for (const open of Object.values(overlaps)) {
    for (const key of read) open.read.add(key);
    for (const key of written) open.written.add(key);
  }
  return true;
}
