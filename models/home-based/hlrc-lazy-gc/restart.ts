// What a restarted node takes from its checkpoint and from each peer's logs (§3.3, §4.2, §4.3).

import { copy } from '../../../checker/index.js';
import { atMost, byKey, type Vector } from '../../../checker/kit/index.js';
import { withNotices } from '../base/pages.js';
import { homedAt } from './collection.js';
import type { LoggedDiff, LoggerNode, LoggerView, Logs } from './types.js';

export function rollBack(node: LoggerNode): void {
  const { state } = node;
  const { id = null, ...saved } = copy(node.disk.checkpoint) ?? {};
  Object.assign(state, saved);
  for (const [name, page] of Object.entries(state.pages)) {
    if (homedAt(node).includes(name)) continue;
    if (page.twin) page.version = page.need;
    else page.data = null;
  }
  // The creators' logs have to supply the other nodes' notices again.
  state.notices = state.notices.filter(({ writer }) => writer === node.index);
  node.observe({ kind: 'rollback', to: id, replay: true });
}

/** The oracle says which tokens the node has, and forgets its requests. */
export function rejoinLocks(node: LoggerNode, locks: readonly string[]): void {
  node.state.tokens = new Set(locks.filter((lock) => node.cell(lock).owner === node.id));
  for (const lock of locks) {
    const { owner, requests } = node.cell(lock);
    const others = requests.filter(({ from }) => from !== node.id);
    if (others.length < requests.length) node.setCell(lock, { owner, requests: others });
  }
}

export function logsFor(node: LoggerView, restarted: string, stamp: Vector): Logs {
  const { state, index, disk } = node;
  const peer = node.all.indexOf(restarted);
  return {
    type: 'LOGS',
    notices: state.notices.filter(({ writer }) => writer === index),
    diffs: state.diffLog,
    sent: state.sent[restarted],
    received: state.received[restarted],
    // Lemmas 1.1 and 4.1.
    bases: byKey(homedAt(node), (page) => disk.window[page].findLast(({ bound }) => atMost(bound, stamp)) ?? null),
    seen: Math.max(state.time[peer], ...homedAt(node).map((page) => state.pages[page].version[peer])),
  };
}

export function takeLogs({ state }: LoggerNode, logs: Logs, from: string): void {
  state.notices = withNotices(state.notices, logs.notices);
  // §4.2: each acquire log is the mirror of the peer's other one.
  state.received[from] = copy(logs.sent);
  state.sent[from] = copy(logs.received);
  for (const [name, base] of Object.entries(logs.bases)) {
    const page = state.pages[name];
    if (base && !page.twin) Object.assign(page, { data: copy(base.data), version: base.bound });
  }
}

/** A diff that precedes another has a smaller sum. */
export function inCausalOrder(diffs: readonly LoggedDiff[]): LoggedDiff[] {
  const sum = ({ time }: LoggedDiff): number => time.reduce((total, count) => total + count);
  return diffs.toSorted((a, b) => sum(a) - sum(b));
}
