import type { Node, Types } from '../index.js';

type Counter<Disk> = { [Key in keyof Disk]-?: Disk[Key] extends number | undefined ? Key : never }[keyof Disk] & string;

/** Adds one to a counter on the disk, which counts as 0 while it is absent, and returns the new count. */
export function countRestart<T extends Types>(node: Node<T>, key: Counter<NonNullable<T['disk']>>): number {
  const counting = node as unknown as Node<{ state: unknown; disk: Record<string, number | undefined> }>;
  const count = (counting.disk[key] ?? 0) + 1;
  counting.store(key, count);
  return count;
}
