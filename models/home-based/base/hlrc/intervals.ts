// The intervals of a node, read from what its application did. Claims are judged by these, not by the protocol's clocks.

import { cost, type History, type Observed, type Property } from '../../../../checker/index.js';
import type { Memory } from '../../../../checker/kit/index.js';
import type { Message, Peer, Placement } from './types.js';

interface Interval {
  written: Set<string>;
  accessed: Set<string>;
  /** The acquire, release or arrival that ended it. The last interval is still open. */
  end?: Observed;
}

export function intervalsOf(record: readonly Observed[], { pageOf }: Memory): Interval[] {
  const intervals: Interval[] = [{ written: new Set(), accessed: new Set() }];
  for (const seen of record) {
    const open = intervals[intervals.length - 1];
    if (seen.kind === 'read' || seen.kind === 'write') open.accessed.add(pageOf[seen.key]);
    if (seen.kind === 'write') open.written.add(pageOf[seen.key]);
    if (seen.kind !== 'acquire' && seen.kind !== 'release' && seen.kind !== 'arrive') continue;
    open.end = seen;
    intervals.push({ written: new Set(), accessed: new Set() });
  }
  return intervals;
}

/** For each acquire that took its lock from another node: that node. */
export function grantersOf(records: History['nodes'], { managerOf }: Placement): Map<Observed, string> {
  const acquires = Object.entries(records).flatMap(([id, record]) =>
    record.flatMap((seen) => (seen.kind === 'acquire' ? [{ id, seen }] : [])),
  );
  const owners = { ...managerOf };
  const granters = new Map<Observed, string>();
  for (const { id, seen } of acquires.sort((a, b) => a.seen.turn! - b.seen.turn!)) {
    if (owners[seen.lock] !== id) granters.set(seen, owners[seen.lock]);
    owners[seen.lock] = id;
  }
  return granters;
}

/** What a run without failures may send. Every type of message is counted by one of these. */
export function messageCosts(placement: Placement): Record<string, Property> {
  const { ids, memory, homeOf } = placement;
  const bound = (types: Message['type'][], atMost: (history: History) => number): Property =>
    cost<Peer<Message>>({ messages: ({ type }) => types.includes(type), atMost: ({ history }) => atMost(history) });
  const awayPages = ({ nodes }: History, use: 'written' | 'accessed'): number =>
    ids.flatMap((id) =>
      intervalsOf(nodes[id], memory).flatMap((interval) => [...interval[use]].filter((page) => homeOf[page] !== id)),
    ).length;
  const barriers = ({ nodes }: History): number => nodes[ids[0]].filter(({ kind }) => kind === 'arrive').length;
  return {
    'diff-cost': bound(['DIFFS'], (history) => awayPages(history, 'written')),
    'miss-cost': bound(['FETCH', 'PAGE'], (history) => 2 * awayPages(history, 'accessed')),
    'synchronisation-cost': bound(
      ['REQUEST', 'FORWARD', 'GRANT', 'ARRIVE', 'DEPART'],
      (history) => 3 * grantersOf(history.nodes, placement).size + 2 * (ids.length - 1) * barriers(history),
    ),
  };
}
