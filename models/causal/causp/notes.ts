// The lemmas speak of clocks and copies, which an application never sees. These notes put them into the history.

import { DirectedGraph } from 'graphology';
import { dfsFromNode } from 'graphology-traversal';
import type { History, Observed } from '../../../checker/index.js';
import type { Vector } from '../../../checker/kit/index.js';
import type { Process } from './types.js';

/** A process at the end of an access. */
interface AccessNote {
  clock: Vector;
  /** Of the object that it accessed. */
  stamp: Vector;
  /** The access needed a message. */
  faulted: boolean;
  /** The values of its RO copies. */
  cached: Record<string, number>;
}

export interface Recovery {
  key: string;
  value: number;
  failedOwner: string;
}

export function noteAccess(node: Process, key: string): void {
  const { clock, replicas, fault } = node.state;
  const copies = Object.entries(replicas).filter(([, { status }]) => status === 'RO');
  const cached = Object.fromEntries(copies.map(([each, { value }]) => [each, value]));
  const value: AccessNote = { clock, stamp: replicas[key].stamp, faulted: fault !== null, cached };
  node.observe({ kind: 'note', name: 'after', value });
}

export function noteRecovery(node: Process, key: string, failedOwner: string): void {
  const value: Recovery = { key, value: node.state.replicas[key].value, failedOwner };
  node.observe({ kind: 'note', name: 'recovered', value });
}

/** A completed access with its note. */
export interface Event extends AccessNote {
  node: string;
  /** Its place in that node's record. */
  index: number;
  kind: 'read' | 'write';
  key: string;
  value: number;
  /** All that causally precedes it (Definition 1), worked out from the values alone. */
  past: Set<Event>;
}

export function eventsOf(history: History): Event[] {
  const events = Object.entries(history.nodes).flatMap(([node, record]) => accessesOf(node, record));
  // An edge leads from an access to the one before it on its node, and to the write that it read.
  const causes = new DirectedGraph();
  for (const place of events.keys()) causes.addNode(place);
  for (const [place, { node, kind, key, value }] of events.entries()) {
    const source = kind === 'read' && writeOf(events, key, value);
    if (source) causes.mergeEdge(place, events.indexOf(source));
    if (events[place - 1]?.node === node) causes.mergeEdge(place, place - 1);
  }
  for (const [place, { past }] of events.entries())
    causes.forEachOutNeighbor(place, (cause) => dfsFromNode(causes, cause, (it) => void past.add(events[Number(it)])));
  return events;
}

function accessesOf(node: string, record: readonly Observed[]): Event[] {
  return record.flatMap((seen, index) => {
    if (seen.kind !== 'read' && seen.kind !== 'write') return [];
    const { clock, stamp, faulted, cached } = (record[index + 1] as { value: AccessNote }).value;
    const { kind, key } = seen;
    return { node, index, kind, key, value: Number(seen.value), clock, stamp, faulted, cached, past: new Set<Event>() };
  });
}

/** Undefined for the initial value. */
export function writeOf(events: readonly Event[], key: string, value: number): Event | undefined {
  return events.find((event) => event.kind === 'write' && event.key === key && event.value === value);
}

export function recoveriesOf(history: History): Recovery[] {
  return Object.values(history.nodes)
    .flat()
    .flatMap((seen) => (seen.kind === 'note' && seen.name === 'recovered' ? [seen.value as Recovery] : []));
}
