// Virtual circuits and their signatures (§IV). A signature never collides: it counts the intact messages.

import { deliver } from '../../../checker/kit/index.js';
import type { Payload, Process, SessionId } from './types.js';

export function transmit(node: Process, to: string, message: string): void {
  const { sent, round, buddies } = node.state;
  sent.set(to, (sent.get(to) ?? 0) + 1);
  (round?.nextBuddies ?? buddies).add(to);
  node.send(to, { type: 'DATA', message });
}

export function acknowledge(node: Process, to: string, id: SessionId, child: boolean): void {
  node.send(to, { type: 'CH_ACK', id, child, signature: node.state.sent.get(to) ?? 0 });
}

/** What a corrupt message says was never sent, so it is no receipt. */
export function consume(node: Process, { message, corrupt }: Payload): void {
  if (corrupt) node.observe({ kind: 'note', name: 'corrupt', value: message });
  else deliver(node, message);
}

/** §VII.A: the first-level list lasts until the session is over, so a rollback reaches both intervals' partners. */
export function allBuddies({ state: { buddies, round } }: Process): Set<string> {
  return new Set(round ? [...buddies, ...round.nextBuddies, ...round.holding.keys(), ...round.flushed] : buddies);
}
