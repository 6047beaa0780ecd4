// A crash inside a broadcast leaves the first few receivers with the message, which tells the receivers apart. Letting
// it leave any of them with it covers every real run, and is symmetric.

import type { Effect } from './effect.js';
import type { Layout } from './layout.js';

/** Each receiver doubles the cuts. */
const MOST_RECEIVERS = 10;

type Send = Extract<Effect, { kind: 'send' }>;

/** The effects that are done before each such crash, for the crashes that no real run has. */
export function imaginedCuts(layout: Layout, effects: Effect[][]): Effect[][][] {
  const cuts: Effect[][][] = [];
  for (let first = 0; first < effects.length;) {
    const sends = broadcastAt(layout, effects, first);
    for (let subset = 1; subset < 2 ** sends.length && sends.length <= MOST_RECEIVERS; subset++) {
      const isPrefix = (subset & (subset + 1)) === 0;
      if (!isPrefix)
        cuts.push([...effects.slice(0, first), ...sends.flatMap((send, bit) => (subset & (1 << bit) ? [[send]] : []))]);
    }
    first += Math.max(1, sends.length);
  }
  return cuts;
}

/** The sends of one type of message, one after another, to different members of one interchangeable set. */
function broadcastAt({ protocol }: Layout, effects: Effect[][], first: number): Send[] {
  const sends: Send[] = [];
  for (const [effect, other] of effects.slice(first)) {
    if (other || effect.kind !== 'send' || sends.some(({ to }) => to === effect.to)) break;
    const { to, message } = sends[0] ?? effect;
    const twins = protocol.symmetry?.find((names) => names.includes(to));
    if (!twins?.includes(effect.to) || message.type !== effect.message.type) break;
    sends.push(effect);
  }
  return sends;
}
