// Rollback propagation: while some message is received before its receiver's point but sent after its sender's, move
// the receiver back to its last checkpoint before the receipt. This ends at the latest consistent line. The messages
// that push a node back, one after another, form a zigzag path, so a checkpoint that pushes its own node behind itself
// lies on a Z-cycle (Netzer and Xu, "Necessary and Sufficient Conditions for Consistent Global Snapshots", 1995).

import { refuseExtra } from '../../support/extra-arguments.js';
import { unknownName } from '../../support/unknown-name.js';
import type { Judgement } from '../verdict.js';
import { type Entry, HOLDS, type Link, is, link, named, ofKind, violated } from './entry.js';
import type { CheckpointId, History, HistoryProperty } from './observation.js';
import { type Run, isSettled, runOf } from './run.js';
import { ALL_BUT_NOTES, summarisable } from './summary.js';

export interface RecoveryLine {
  /** Where each node must go back to (null: its initial state). A node that can stay as it is has no entry. */
  line: Record<string, CheckpointId | null>;
  /** The messages sent before the line and not received before it. */
  inTransit: string[];
}

/** A surviving receipt. Nodes are numbered as in the run, and places count along their paths. */
interface Delivery {
  receive: Entry<'receive'>;
  sender: number;
  /** Infinity when the send was undone. */
  sentAt: number;
  receiver: number;
  receivedAt: number;
  /** The receiver's last point before the receipt. */
  fallback: number;
}

interface Push {
  delivery: Delivery;
  /** What had pushed its sender back. */
  cause: Push | undefined;
}

/** The latest consistent line in the surviving history when the `failed` nodes (by default, all) lose their state. */
export function latestRecoveryLine(
  history: History,
  failed: readonly string[] = Object.keys(history.nodes),
): RecoveryLine {
  const run = runOf(history);
  for (const node of failed)
    if (!Object.hasOwn(history.nodes, node)) throw unknownName('node', node, Object.keys(history.nodes));
  const points = run.map(({ node, path }) =>
    failed.includes(node) ? path.findLastIndex((entry) => is(entry, 'checkpoint')) + 1 : Number.MAX_SAFE_INTEGER,
  );
  propagate(deliveriesOf(run), points);
  const before = run.flatMap(({ path }, node) => path.slice(0, points[node]));
  const received = new Set(before.filter((entry) => is(entry, 'receive')).map(({ send }) => send));
  const moved = run.flatMap(({ node, path }, i): [string, CheckpointId | null][] => {
    if (points[i] > path.length) return [];
    return [[node, points[i] === 0 ? null : (path[points[i] - 1] as Entry<'checkpoint'>).seen.id]];
  });
  return {
    line: Object.fromEntries(moved),
    inTransit: before.flatMap((entry) => (is(entry, 'send') && !received.has(entry) ? [entry.seen.message] : [])),
  };
}

/** The surviving checkpoints that belong to no consistent line, even if every other node may stay as it is. */
export function uselessCheckpoints(history: History): { node: string; id: CheckpointId }[] {
  return zigzagCycles(runOf(history)).map(({ checkpoint }) => ({ node: checkpoint.node, id: checkpoint.seen.id }));
}

/** No surviving checkpoint lies on a Z-cycle. */
export function noUselessCheckpoints(...extra: never[]): HistoryProperty {
  refuseExtra('noUselessCheckpoints()', extra);
  return summarisable(ALL_BUT_NOTES, {
    kind: 'history',
    concerns: ofKind('checkpoint'),
    judge(history) {
      const run = runOf(history);
      const cycles = isSettled(history) ? zigzagCycles(run) : [];
      return cycles.length === 0 ? HOLDS : explain(cycles.reduce((a, b) => (b.path.length < a.path.length ? b : a)));
    },
  });
}

function deliveriesOf(run: Run): Delivery[] {
  const deliveries: Delivery[] = [];
  run.forEach(({ path }, receiver) => {
    let fallback = 0;
    path.forEach((entry, receivedAt) => {
      if (is(entry, 'checkpoint')) fallback = receivedAt + 1;
      if (!is(entry, 'receive')) return;
      const sender = run.findIndex(({ node }) => node === entry.send!.node);
      const place = run[sender].path.indexOf(entry.send!);
      deliveries.push({ receive: entry, sender, sentAt: place < 0 ? Infinity : place, receiver, receivedAt, fallback });
    });
  });
  return deliveries;
}

/** Lowers `points`, each the length of a node's past, until they are consistent or `watched` has been pushed. */
function propagate(deliveries: readonly Delivery[], points: number[], watched?: number): Push | undefined {
  const pushes: (Push | undefined)[] = [];
  for (let moved = true; moved;) {
    moved = false;
    for (const delivery of deliveries) {
      const { sender, receiver } = delivery;
      if (delivery.sentAt < points[sender] || delivery.receivedAt >= points[receiver]) continue;
      points[receiver] = delivery.fallback;
      pushes[receiver] = { delivery, cause: pushes[sender] };
      if (receiver === watched) return pushes[receiver];
      moved = true;
    }
  }
  return undefined;
}

interface Cycle {
  checkpoint: Entry<'checkpoint'>;
  path: Entry<'receive'>[];
}

function zigzagCycles(run: Run): Cycle[] {
  // A message whose send was undone is an orphan on every line. That is for the other properties to report.
  const deliveries = deliveriesOf(run).filter(({ sentAt }) => sentAt !== Infinity);
  const cycles: Cycle[] = [];
  run.forEach((timeline, node) =>
    timeline.path.forEach((checkpoint, place) => {
      if (!is(checkpoint, 'checkpoint')) return;
      const points = run.map((other) => (other === timeline ? place + 1 : other.path.length));
      const path: Entry<'receive'>[] = [];
      for (let push = propagate(deliveries, points, node); push; push = push.cause) path.unshift(push.delivery.receive);
      if (path.length > 0) cycles.push({ checkpoint, path });
    }),
  );
  return cycles;
}

function explain({ checkpoint, path }: Cycle): Judgement {
  const chain: Link[] = [];
  let from: Entry = checkpoint;
  for (const receive of path) {
    const why =
      from === checkpoint ? 'sent after the checkpoint' : 'sent in the same checkpoint interval or a later one';
    chain.push(link(from, receive.send!, why), link(receive.send!, receive, `message ${receive.seen.message}`));
    from = receive;
  }
  chain.push(link(from, checkpoint, 'received before the checkpoint'));
  const messages = path.map(({ seen }) => seen.message).join(', ');
  return violated(
    `${named(checkpoint)} is in no consistent line: the messages ${messages} form a zigzag path from it back to itself.`,
    [checkpoint, ...path.flatMap((receive) => [receive.send, receive])],
    { chain },
  );
}
