// A search and its helpers on one thread, taking turns every few moves. They share memory just as real threads do, but
// start at once, so that a thousand small searches can have them.

import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';
import { sweep } from '../../checker/search/sweep.js';
import { HELD, heldJson, parsed } from '../../checker/parallel/progress/held-json.js';

export function interleavedHelpers(setup, method, seed) {
  const newSearcher = (turn) => new Searcher(setup, { ...method, slice: 2 + ((seed + turn) % 7) });
  const limits = new Limits({});
  // Sizes the shared arrays, and nothing else: these searches are too small to ask for memory.
  const firstLimits = Object.assign(Object.create(limits), { maxBytes: 2 ** 20, enforce() {} });
  const first = newSearcher(0);
  const invited = new Set();
  const helpers = {
    helpedStates: 0,
    /** Saved progress, which has been through JSON. */
    ledger: { saved: [], save: (held) => helpers.ledger.saved.push(parsed(HELD, JSON.stringify(heldJson(held)))) },
    sweep: (program) => sweep(first, () => [{ placement: {}, program }], firstLimits, { ledger: helpers.ledger }),
  };
  const help = async (invitation, turn) => {
    const result = await newSearcher(turn).help(invitation, limits);
    helpers.helpedStates += result.states;
    // Now and then a helper dies without a word.
    return seed % 11 === turn ? undefined : result;
  };
  first.idleHelpers = {
    threads: 3,
    isWorthInviting: (states) => states >= seed % 3,
    invite: (invitation) =>
      invited.has(invitation) || !invited.add(invitation) ? [] : [1, 2].map((turn) => help(invitation, turn)),
  };
  return helpers;
}
