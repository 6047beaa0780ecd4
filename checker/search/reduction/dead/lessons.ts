// Threads that share a search each see a part of the nodes' graphs. A claim must hold on the whole, so they tell each
// other their edges and their claims, as plain data.

import { copy } from '../../../model/values/data.js';
import type { StepCache } from '../../cache/step-cache.js';
import type { Kind, Letter } from './claims.js';
import type { DeadMessages } from './dead-messages.js';
import { EDGE_SIZE, EMPTIES, FROM, TO } from './record-graph.js';

export interface Lessons {
  /** What the teller may spend on trials. The listener has as many to make. */
  credit: number;
  distrusted: string[];
  /** The numbers of records are the teller's. */
  graphs: { slot: number; records: unknown[]; edges: Int32Array }[];
  claims: { kind: Kind; link: number; message: unknown; roots: number[]; senders: number[] }[];
}

export function lessonsOf(
  { slots }: StepCache,
  { claims }: DeadMessages,
  credit: number,
  withClaims: boolean,
): Lessons {
  return {
    credit,
    distrusted: [...claims.distrusted],
    graphs: Array.from(claims.graphs, ([slot, { edges }]) => ({
      slot,
      records: slots.values[slot].map((record) => copy(record)),
      edges: edges.items.slice(0, edges.length),
    })),
    claims: Array.from(withClaims ? claims.standing.values() : [], ({ kind, letter, roots, senders }) => ({
      kind,
      link: letter.link.slot,
      message: copy(letter.message),
      roots: [...roots],
      senders: [...senders],
    })),
  };
}

/** Returns the type of a message whose claim is false. */
export function takeIn(
  { slots, system }: StepCache,
  { claims, mail }: DeadMessages,
  lessons: Lessons,
): string | undefined {
  for (const situation of lessons.distrusted) claims.distrusted.add(situation);
  const numberings = new Map(
    lessons.graphs.map(({ slot, records, edges }) => {
      const numbers: number[] = [];
      const ours = (theirs: number): number =>
        (numbers[theirs] ??= slots.numberOf(slot, system.values.canonical(records[theirs])));
      for (let edge = 0; edge < edges.length; edge += EDGE_SIZE)
        claims.graphs.get(slot)?.add(ours(edges[edge + FROM]), ours(edges[edge + TO]), edges[edge + EMPTIES] === 1);
      return [slot, ours];
    }),
  );
  const inOurs = (slot: number, numbers: number[]): number[] =>
    numbers.map((number) => numberings.get(slot)?.(number) as number);
  for (const { kind, link, message, roots, senders } of lessons.claims) {
    const letter = claims.letterOf(link, system.values.canonical(message)) as Letter;
    const { receiver, sender } = letter.link;
    if (!claims.adopt(kind, letter, inOurs(receiver, roots), inOurs(sender, senders)))
      return mail.typeOf(letter.message);
  }
  return undefined;
}
