// Rollback propagation, from the dependencies that the processes have recorded.

import { DirectedGraph } from 'graphology';
import { dfsFromNode } from 'graphology-traversal';
import { byKey } from '../../../checker/kit/index.js';

/**
 * The messages that a state has sent and received, each by a name that is never used again. Real systems say the same
 * in less space, with the numbers of checkpoint intervals.
 */
export interface Dependencies {
  sent: string[];
  received: string[];
}

/** Stands for all that no process can go on from: what crashes have wiped, and earlier rollbacks have undone. */
const LOST = 'lost';

/**
 * For each process, the index of its latest state that has received only what the others' states have sent. In the
 * rollback-dependency graph, an edge leads from the first state that has sent a message to each that has received it.
 */
export function recoveryLine(states: Record<string, Dependencies[]>): Record<string, number> {
  const all = Object.entries(states).flatMap(([id, own]) =>
    own.map((it, index) => ({ ...it, name: `${id} ${index}` })),
  );
  const graph = new DirectedGraph();
  graph.addNode(LOST);
  for (const { name, received } of all)
    for (const message of received) graph.mergeEdge(all.find(({ sent }) => sent.includes(message))?.name ?? LOST, name);
  const undone = new Set<string>();
  dfsFromNode(graph, LOST, (name) => void undone.add(name));
  // An initial state has received nothing, so it is never undone.
  return byKey(Object.keys(states), (id) => states[id].findLastIndex((_, index) => !undone.has(`${id} ${index}`)));
}
