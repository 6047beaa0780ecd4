// The client application, which judges the service from the bytes that it gets and from nothing else.

import { assertion, terminates, type Node, type Role } from '../../../checker/index.js';
import { placeOf, type Byte } from './channel.js';
import type { Service } from './service.js';

export const CLIENT = 'client';

export type Receiver = { state: { received: Byte[] } };

/** What all three mechanisms promise to the client (§2.4.3, §2.4.4). */
export const CLIENT_CLAIMS = {
  'client-stream-exact': assertion(),
  'replay-equivalence': assertion(),
  progress: terminates(),
};

export const SESSION_CLAIMS = { ...CLIENT_CLAIMS, 'server-streams-exact': assertion(), 'log-sufficient': assertion() };

export function deliver<T extends Receiver>(node: Node<T>, { replies }: Service, byte: Byte): void {
  const { received } = node.state;
  const [place, due] = [placeOf(byte), received.length];
  received.push(byte);
  node.assert(
    'client-stream-exact',
    place === due,
    `The client got the server's byte ${place} where byte ${due} was due.`,
  );
  const undisturbed = replies.map((reply) => reply.join(' ')).join(', or ');
  node.assert(
    'replay-equivalence',
    replies.some((reply) => received.every((it, index) => it === reply[index])),
    `The client got ${received.join(' ')}, but one run of the server gives ${undisturbed}.`,
  );
}

export function isServed(service: Service, received: readonly Byte[]): boolean {
  return received.length >= service.replies[0].length;
}

/** A client on an ideal connection: the server delivers each byte in a joint step. */
export function idealClient(service: Service): Role<Receiver> {
  return { state: { received: [] }, done: ({ state }) => isServed(service, state.received), crashes: false };
}
