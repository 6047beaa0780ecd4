// The marker rules of Chandy and Lamport, "Distributed Snapshots: Determining Global States of Distributed Systems",
// 1985. Snapshots are numbered from 1, and the nth marker on a link belongs to the nth snapshot.

import { copy, defineRole, type Node, type Role } from '../../../checker/index.js';
import { byKey, deliver, hasSend, INITIAL_SEND_APPLICATION, nextSend } from '../../../checker/kit/index.js';
import type { Handlers, Send, SendApplication } from '../../../checker/kit/index.js';

/** The marker rules do not collect a snapshot. Here each process tells this one that its part is complete. */
const COLLECTOR = 'P1';

export interface Process {
  state: {
    application: SendApplication;
    /** This process's part of each snapshot: its state, and the messages that were on their way to it. */
    parts: { application: SendApplication; inTransit: string[] }[];
    /** The markers that have come from each other process. */
    markers: Record<string, number>;
    /** At the collector: the parts that each process has completed. */
    completed: Record<string, number>;
  };
  message: { type: 'DATA'; message: string } | { type: 'MARKER' } | { type: 'DONE' };
  operation: Send;
}

const least = (counts: Record<string, number>): number => Math.min(...Object.values(counts));

/** Adds one to a count, and says whether the least of the counts has grown. */
function raisesLeast(counts: Record<string, number>, id: string): boolean {
  const before = least(counts);
  counts[id]++;
  return least(counts) > before;
}

/** The marker-sending rule: no message leaves between the recording and the markers. */
function record(node: Node<Process>): void {
  const id = node.state.parts.push({ application: copy(node.state.application), inTransit: [] });
  node.observe({ kind: 'checkpoint', id, tentative: true });
  node.broadcast({ type: 'MARKER' });
}

function collect(node: Node<Process>, from: string): void {
  const { completed } = node.state;
  if (!raisesLeast(completed, from)) return;
  node.observe({ kind: 'commit-line', checkpoints: byKey(node.all, () => least(completed)) });
}

export function snapshotProcess(snapshots: number): Role<Process> {
  return defineRole<Process>({
    state: ({ all, others }) => ({
      application: INITIAL_SEND_APPLICATION,
      parts: [],
      markers: byKey(others, () => 0),
      completed: byKey(all, () => 0),
    }),
    actions: {
      send: {
        when: hasSend,
        run(node) {
          const { to, message } = nextSend(node);
          node.send(to, { type: 'DATA', message });
        },
      },
      // Any number of processes may start the same snapshot, also while the one before is still under way.
      'start a snapshot': { optional: true, when: ({ state }) => state.parts.length < snapshots, run: record },
    },
    on: {
      // A message is in transit in each snapshot that this process has recorded, and whose marker is still behind it.
      DATA(node, { message }, from) {
        const { parts, markers } = node.state;
        for (let id = markers[from] + 1; id <= parts.length; id++) {
          parts[id - 1].inTransit.push(message);
          node.observe({ kind: 'log', message, checkpoint: id });
          node.reach('message-in-transit');
        }
        deliver(node, message);
      },
      // The marker-receiving rule.
      MARKER(node, _, from) {
        const { parts, markers } = node.state;
        if (markers[from] === parts.length) record(node);
        if (!raisesLeast(markers, from)) return;
        if (node.id === COLLECTOR) collect(node, node.id);
        else node.send(COLLECTOR, { type: 'DONE' });
      },
      DONE: (node, _, from) => collect(node, from),
    } satisfies Handlers<Process>,
    done: (node) =>
      !hasSend(node) && (node.id !== COLLECTOR || least(node.state.completed) === node.state.parts.length),
    crashes: false,
  });
}
