// What the checker's record says of a recovery line. A model notes which checkpoints its stable storage names, and the
// claims look up what the application had done by then.

import {
  atEnd,
  type CheckpointId,
  type Node,
  type Observed,
  type Property,
  type Types,
} from '../../../../checker/index.js';

/** By node: all that its checkpoint rests on, without what earlier rollbacks undid. */
export type Cut = Record<string, readonly Observed[]>;

export interface Line {
  /** Null is the initial state. */
  checkpoints: Record<string, CheckpointId | null>;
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
    for (const seen of Object.values(history.nodes).flat()) {
      if (seen.kind !== 'note' || seen.name !== 'line') continue;
      const line = seen.value as Noted;
      const places = Object.entries(line.checkpoints);
      const fault = faultOf(Object.fromEntries(places.map(([id, at]) => [id, pastOf(history.nodes[id], at)])), line);
      if (fault) return `The line (${places.map(([id, at]) => `${id} at ${at ?? 'its start'}`).join(', ')}) ${fault}.`;
    }
    return true;
  });
}
