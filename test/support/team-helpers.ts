// A check and the helpers of its breadth-first searches on one thread, taking turns every few states. They share memory
// as threads do.

import { checkWith } from '../../checker/check.js';
import { resolveSetup } from '../../checker/model/setup.js';
import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';

/** The helpers get the `twin`. Now and then one dies, with states in hand. */
export async function checkWithHelpers(model, twin, seed, options = {}) {
  const running = [];
  const invited = new Set();
  const help = async (invitation, turn) => {
    const searcher = new Searcher(resolveSetup(twin, options), { reduction: true, slice: 1 + ((seed + turn) % 5) });
    const death = new Error('The helper dies');
    searcher.onPause = () => {
      if (seed % 7 === turn) throw death;
    };
    return searcher
      .help(invitation, new Limits({}))
      .catch((thrown) => (thrown === death ? undefined : Promise.reject(thrown)));
  };
  const idle = {
    threads: 3,
    isWorthInviting: () => true,
    invite(invitation) {
      if (!('team' in invitation || 'goals' in invitation)) return [];
      const helps = invited.has(invitation) ? [] : [1, 2].map((turn) => help(invitation, turn));
      invited.add(invitation);
      running.push(...helps);
      return helps;
    },
  };
  const helpers = {
    idle,
    begin() {},
    claim: () => 'yours',
    stopAfter() {},
    tick() {},
    finish: () => Promise.all(running),
  };
  const result = await checkWith(
    model,
    { ...options, maxMemory: 2000 },
    { helpers: () => helpers, method: { slice: 1 + (seed % 4) } },
  );
  return { result, invitations: [...invited].filter((invitation) => 'team' in invitation).length };
}
