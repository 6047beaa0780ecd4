// Reads and writes as the claims about a line need them. The record has no order between nodes, so each write notes
// the value that it replaced, and the writes of one key form a chain.

import type { Node, Observed, Types } from '../../../../checker/index.js';

interface Overwrite {
  key: string;
  before: number;
  after: number;
}

export function noteOverwrite<T extends Types>(node: Node<T>, overwrite: Overwrite): void {
  node.observe({ kind: 'note', name: 'overwrite', value: overwrite });
}

/** Why `values` is not what these accesses leave behind, from keys that start at 0. No value may be written twice. */
export function memoryFault(seen: readonly Observed[], values: Record<string, number>): string | undefined {
  const overwrites = seen.flatMap((it) =>
    it.kind === 'note' && it.name === 'overwrite' ? [it.value as Overwrite] : [],
  );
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
