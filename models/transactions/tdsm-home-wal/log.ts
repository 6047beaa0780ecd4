// The common log, and the scans of it (§3.1.3, §7.4.1).

import type { Node } from '../../../checker/index.js';
import type { Home, LogRecord, Modification, Page } from './types.js';

export function append(node: Node<Home>, record: LogRecord): void {
  node.buffer('log', [...node.disk.log, record]);
  node.state.unforced++;
}

export function force(node: Node<Home>): void {
  if (node.state.unforced > 0) node.sync();
  node.state.unforced = 0;
}

export function modifications(log: readonly LogRecord[]): Modification[] {
  return log.filter((record) => record.kind === 'modify');
}

export function isCommitted(log: readonly LogRecord[], tid: string): boolean {
  return log.some((record) => record.kind === 'commit' && record.tid === tid);
}

/** §5.3.1: the old values that undo a transaction. It is read backwards, so the oldest record of an object wins. */
export function beforeImages(log: readonly LogRecord[], tid: string): Page {
  const own = modifications(log).filter((record) => record.tid === tid);
  return Object.fromEntries(own.toReversed().map(({ key, old }) => [key, old]));
}

interface Scan {
  /** Whether a transaction's changes are to stay. */
  stands(tid: string): boolean;
  /** Whether to undo changes that, by the log, never reached the disk. */
  undoNewest: boolean;
  /** Leaves out the records of all other nodes. */
  only?: string;
}

/** §7.4.1: backwards to the last checkpoint. Nothing older than a change that stands is applied to its object. */
export function recoverPage(log: readonly LogRecord[], from: Page, scan: Scan): Page {
  const page = { ...from };
  const settled = new Set<string>();
  let onDisk = false;
  for (const record of log.toReversed()) {
    if (record.kind === 'checkpoint') break;
    if (record.kind === 'page-written') onDisk = true;
    if (record.kind !== 'modify' || settled.has(record.key) || record.node !== (scan.only ?? record.node)) continue;
    if (scan.stands(record.tid)) {
      if (!onDisk) page[record.key] = record.value;
      settled.add(record.key);
    } else if (onDisk || scan.undoNewest) page[record.key] = record.old;
  }
  return page;
}
