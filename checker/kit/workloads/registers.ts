// Programs that read and write registers.

export interface Access {
  kind: 'read' | 'write';
  key: string;
}

/** The blocks `r x` and `w x` for each key, as a workload's `operations`. */
export function accessBlocks(keys: readonly string[]): Record<string, Access[]> {
  const blocks: Record<string, Access[]> = {};
  for (const key of keys) {
    blocks[`r ${key}`] = [{ kind: 'read', key }];
    blocks[`w ${key}`] = [{ kind: 'write', key }];
  }
  return blocks;
}

/**
 * The value that a node writes at a position of its program, from 0. It names its writer: 23 is P2's third operation.
 * With up to ten nodes no two are equal and none is 0, as `uniqueValues` requires. Each restart adds 100, which keeps
 * a repeated write apart from the first, in programs of up to nine operations.
 */
export function writtenValue(node: { readonly index: number }, position: number, restarts = 0): number {
  return 100 * restarts + Number(`${node.index + 1}${position + 1}`);
}
