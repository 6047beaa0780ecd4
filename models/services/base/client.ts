// The client application, which judges the service from the bytes that it gets and from nothing else.

import { assertion, terminates, type Node, type Property, type Types } from '../../../checker/index.js';
import { placeOf, type Byte } from './channel.js';
import type { Service } from './service.js';

export const CLIENT = 'client';

export function deliver<T extends Types>(node: Node<T>, service: Service, received: Byte[], byte: Byte): void {
  const due = received.length;
  received.push(byte);
  node.assert(
    'client-stream-exact',
    placeOf(byte) === due,
    `The client got the server's byte ${placeOf(byte)} where byte ${due} was due.`,
  );
  node.assert(
    'replay-equivalence',
    service.replies.some((reply) => received.every((it, place) => it === reply[place])),
    () =>
      `The client got ${received.join(' ')}, but one run of the server gives ` +
      `${service.replies.map((reply) => reply.join(' ')).join(', or ')}.`,
  );
}

export function isServed(service: Service, received: readonly Byte[]): boolean {
  return received.length >= service.replies[0].length;
}

/** What all three mechanisms promise of a session (§2.4.3, §2.4.4). */
export function sessionClaims(): Record<string, Property> {
  return {
    'client-stream-exact': assertion(),
    'server-streams-exact': assertion(),
    'replay-equivalence': assertion(),
    'log-sufficient': assertion(),
    progress: terminates(),
  };
}
