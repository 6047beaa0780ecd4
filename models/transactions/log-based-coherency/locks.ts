// Tokens with a manager and a distributed queue of waiters (§3.3). A node sends no message to itself.

import type { Node } from '../../../checker/index.js';
import type { Segments } from './segments.js';
import type { Client } from './types.js';

export function requestToken(node: Node<Client>, segments: Segments, lock: string): void {
  const manager = segments.managerOf(lock);
  if (manager === node.id) enqueue(node, lock, node.id);
  else node.send(manager, { type: 'REQUEST', lock });
}

export function enqueue(node: Node<Client>, lock: string, requester: string): void {
  const previous = node.state.locks[lock].tail!;
  node.state.locks[lock].tail = requester;
  if (previous === node.id) forwarded(node, lock, requester);
  else node.send(previous, { type: 'FORWARD', lock, requester });
}

/** A token that an acquire is waiting to use is not available. */
export function isInUse({ transaction }: Client['state'], lock: string): boolean {
  return transaction !== null && (transaction.wants === lock || lock in transaction.locks);
}

export function forwarded(node: Node<Client>, lock: string, requester: string): void {
  node.state.locks[lock].next = requester;
  if (!isInUse(node.state, lock)) passToken(node, lock);
}

export function passToken(node: Node<Client>, lock: string): void {
  const { token, next } = node.state.locks[lock];
  if (!token || !next) return;
  node.send(next, { type: 'TOKEN', lock, token });
  Object.assign(node.state.locks[lock], { token: null, next: null });
}
