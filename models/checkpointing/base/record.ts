// What the checker's record says of a recovery line. A model notes which checkpoints its stable storage names, and the
// claims look up what the application had done by then.

import { atEnd } from '../../../checker/index.js';
import type { CheckpointId, History, Node, Observed, Property, Types } from '../../../checker/index.js';

/** By node: all that its checkpoint rests on, without what earlier rollbacks undid. */
export type Cut = Record<string, readonly Observed[]>;

export interface Line {
  /** Null is the initial state. */
  checkpoints: Record<string, CheckpointId | null>;
}

/** How many observations are of this kind, or are notes of this name. */
export function count(record: readonly Observed[], what: string): number {
  return record.filter((seen) => (seen.kind === 'note' ? seen.name : seen.kind) === what).length;
}

function notes<Value>(record: readonly Observed[], name: string): Value[] {
  return record.flatMap((seen) => (seen.kind === 'note' && seen.name === name ? [seen.value as Value] : []));
}

export function noteLine<T extends Types, Noted extends Line>(node: Node<T>, line: Noted): void {
  node.observe({ kind: 'note', name: 'line', value: line });
}

/** All that the node's last state rests on. Unlike `surviving`, it keeps the notes. No id may be used twice. */
export function pathOf(record: readonly Observed[]): Observed[] {
  const pasts = new Map<CheckpointId | null, Observed[]>([[null, []]]);
  let path: Observed[] = [];
  for (const seen of record) {
    if (seen.kind === 'checkpoint') pasts.set(seen.id, [...path]);
    else if (seen.kind === 'rollback') path = [...pasts.get(seen.to)!];
    else path.push(seen);
  }
  return path;
}

function pastOf(record: readonly Observed[], checkpoint: CheckpointId | null): readonly Observed[] {
  if (checkpoint === null) return [];
  const end = record.findIndex((seen) => seen.kind === 'checkpoint' && seen.id === checkpoint);
  if (end < 0) throw new Error(`A line names checkpoint ${checkpoint}, which was never observed.`);
  return pathOf(record.slice(0, end));
}

/** Each noted line has no fault. `faultOf` completes the sentence "The line … ". */
export function everyLine<Noted extends Line>(faultOf: (cut: Cut, line: Noted) => string | undefined): Property {
  return atEnd(({ history }) => {
    for (const line of notes<Noted>(Object.values(history.nodes).flat(), 'line')) {
      const places = Object.entries(line.checkpoints);
      const fault = faultOf(Object.fromEntries(places.map(([id, at]) => [id, pastOf(history.nodes[id], at)])), line);
      if (fault) return `The line (${places.map(([id, at]) => `${id} at ${at ?? 'its start'}`).join(', ')}) ${fault}.`;
    }
    return true;
  });
}

/** The record has no order between nodes, so a write notes the value that it replaced, and a key's writes form a chain. */
export function observeWrite<T extends Types>(node: Node<T>, key: string, before: number, after: number): void {
  node.atomically(() => {
    node.observe({ kind: 'note', name: 'overwrite', value: { key, before, after } });
    node.observe({ kind: 'write', key, value: after });
  });
}

/** Why `values` is not what these accesses leave behind, from keys that start at 0. No value may be written twice. */
export function memoryFault(seen: readonly Observed[], values: Record<string, number>): string | undefined {
  const overwrites = notes<{ key: string; before: number; after: number }>(seen, 'overwrite');
  for (const [key, value] of Object.entries(values)) {
    const writes = overwrites.filter((write) => write.key === key);
    const chain = [0];
    for (let next; (next = writes.find(({ before }) => before === chain.at(-1)));) chain.push(next.after);
    const stray = writes.find(({ after }) => !chain.includes(after));
    if (stray) return `has a write of ${key}=${stray.after} over ${stray.before}, which was not the latest value in it`;
    if (value !== chain.at(-1)) return `holds ${key}=${value}, though its latest write left ${chain.at(-1)}`;
    for (const it of seen) {
      if (it.kind === 'read' && it.key === key && !chain.includes(it.value as number))
        return `has a read of ${key}=${it.value} without the write`;
    }
  }
  return undefined;
}

/** Exactly the writes that no rollback has undone have led to `values`. */
export function survivingWritesLeave(values: Record<string, number>, history: History): true | string {
  const fault = memoryFault(Object.values(history.nodes).flatMap(pathOf), values);
  return fault === undefined || `The surviving run ${fault}.`;
}
