// The usual names of nodes and keys, and records by name.

/** P1, P2, … */
export function nodeIds(count: number, prefix = 'P'): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${index + 1}`);
}

/** x, y, z, x4, x5, … */
export function keyNames(count: number): string[] {
  return Array.from({ length: count }, (_, index) => 'xyz'[index] ?? `x${index + 1}`);
}

/** A record with an entry for each key. */
export function byKey<Entry>(keys: readonly string[], entry: (key: string) => Entry): Record<string, Entry> {
  return Object.fromEntries(keys.map((key) => [key, entry(key)]));
}
