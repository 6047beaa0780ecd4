// Asking several nodes and gathering their replies. What a node still awaits is a set in its state.

import type { Node, Types } from '../index.js';

/** Sends a message to these nodes, by default to all others, and returns the set of those whose reply is awaited. */
export function ask<T extends Types>(
  node: Node<T>,
  message: NonNullable<T['message']>,
  to: Iterable<string> = node.others,
): Set<string> {
  const awaited = new Set(to);
  node.broadcast(message, awaited);
  return awaited;
}

/** Strikes `from` off. It is true once, for the last reply, and so never for a duplicate or a stray one. */
export function gather(awaited: Set<string>, from: string): boolean {
  return awaited.delete(from) && awaited.size === 0;
}

/** Strikes `from` off. It is true once, for the reply that makes a majority of `all`. Who was not asked counts too. */
export function gatherMajority(awaited: Set<string>, from: string, all: readonly string[]): boolean {
  return awaited.delete(from) && all.length - awaited.size === Math.floor(all.length / 2) + 1;
}
