// How nodes are wired.

import { UndirectedGraph } from 'graphology';

export function linkName(one: string, other: string): string {
  return [one, other].sort().join('-');
}

/** Each edge is keyed by its `linkName`, and a node's neighbours come in the order of `ids`. */
export function topology(shape: 'line' | 'ring' | 'complete', ids: readonly string[]): UndirectedGraph {
  const graph = new UndirectedGraph();
  for (const [index, id] of ids.entries()) {
    graph.addNode(id);
    for (const [place, earlier] of ids.slice(0, index).entries()) {
      const closesRing = shape === 'ring' && place === 0 && index === ids.length - 1;
      if (shape === 'complete' || place === index - 1 || closesRing)
        graph.addEdgeWithKey(linkName(earlier, id), earlier, id);
    }
  }
  return graph;
}
