// Turns a history into timelines, and rejects one that no run could have made. Every property starts here.

import { type Entry, byTurn, is, nonsense } from './entry.js';
import type { History, Observed } from './observation.js';
import { Timeline } from './timeline.js';
import type { EventId } from '../verdict.js';

export type Run = readonly Timeline[];

// The checker shows each frozen history to one property after another.
let latest: { history: History; run: Run } | undefined;

export function runOf(history: History): Run {
  if (latest?.history === history) return latest.run;
  const run = read(history);
  if (Object.isFrozen(history)) latest = { history, run };
  return run;
}

/** Whether what survives now will survive in every extension. */
export function isSettled(history: History): boolean {
  return history.ended || !history.mayRollBack;
}

export function timelineOf(run: Run, node: string, mention: Entry): Timeline {
  const found = run.find((timeline) => timeline.node === node);
  if (found) return found;
  throw nonsense(mention, `there is no node "${node}". The nodes are ${run.map((each) => each.node).join(', ')}.`);
}

/**
 * Each node's operations, starts, checkpoints, crashes and restarts that no rollback has undone. A replayed operation
 * appears once, as first reported, and a message goes by the name of its first send.
 */
export function surviving(history: History): Record<string, (Observed & EventId)[]> {
  // V8 is several times slower to add keys to a spread.
  const flatten = ({ seen, send, node, index }: Entry): Observed & EventId =>
    Object.assign({}, seen, send && { message: send.seen.message }, { node, index });
  return Object.fromEntries(runOf(history).map(({ node, path }) => [node, path.map(flatten)]));
}

function read(history: History): Run {
  const run = Object.keys(history.nodes).map((node) => new Timeline(node, history.nodes[node]));
  const sends = new Map<string, Entry>();
  const forOthers: Entry<'rollback'>[] = [];

  /** Reads on until the node names a message whose send is still unread, and returns that entry. */
  function advance(timeline: Timeline): Entry | undefined {
    const { node, record, entries } = timeline;
    for (let index = entries.length; index < record.length; index++) {
      const seen = record[index];
      const entry: Entry = { node, index, seen, send: undefined, checkpoint: null, repeats: undefined };
      if (is(entry, 'send')) {
        timelineOf(run, entry.seen.to, entry);
        if (sends.has(entry.seen.message)) throw nonsense(entry, 'an earlier send has that name. Each needs its own.');
        sends.set(entry.seen.message, entry);
        entry.send = entry;
      } else if (seen.kind === 'receive' || seen.kind === 'log') {
        entry.send = sends.get(seen.message)?.send;
        if (!entry.send) return entry;
        if (seen.kind === 'receive' && entry.send.seen.to !== node)
          throw nonsense(entry, `that message was sent to ${entry.send.seen.to}. Report one send for each receiver.`);
      } else if (is(entry, 'rollback')) {
        if (!history.mayRollBack) throw nonsense(entry, 'the protocol does not declare that it rolls back.');
        if (entry.seen.of !== undefined) forOthers.push(entry);
      }
      timeline.add(entry);
    }
    return undefined;
  }

  for (let known = 0; ; known = sends.size) {
    let waiting: Entry | undefined;
    for (const timeline of run) waiting = advance(timeline) ?? waiting;
    if (!waiting) break;
    if (sends.size === known)
      throw nonsense(waiting, 'no node had sent that message. Use the name that the checker gave to the send.');
  }
  if (forOthers.length > 0) rollBackDeadNodes(run, forOthers);
  return run;
}

/** The last word on a node that is down counts. A node that has come back speaks for itself. */
function rollBackDeadNodes(run: Run, rollbacks: Entry<'rollback'>[]): void {
  const last = new Map(rollbacks.sort(byTurn).map((entry) => [timelineOf(run, entry.seen.of!, entry), entry]));
  for (const [timeline, entry] of last) {
    if (timeline.down) timeline.rollBack(entry);
    else if (!timeline.record.some(({ kind }) => kind === 'crash'))
      throw nonsense(entry, `${timeline.node} has not crashed. A live node reports its own rollback.`);
  }
}
