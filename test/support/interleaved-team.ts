// A host and its guests on one thread, taking turns every few moves. They share memory just as real threads do, but
// start at once, so that a thousand small searches can have them.

import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';
import { sweep } from '../../checker/search/sweep.js';
import { HELD, heldJson, parsed } from '../../checker/parallel/progress/held-json.js';

export function interleavedTeam(setup, method, seed) {
  const newSearcher = (turn) => new Searcher(setup, { ...method, slice: 2 + ((seed + turn) % 7) });
  const limits = new Limits({});
  // Sizes the shared arrays, and nothing else: these searches are too small to ask for memory.
  const hostLimits = Object.assign(Object.create(limits), { maxBytes: 2 ** 20, enforce() {} });
  const host = newSearcher(0);
  const invited = new Set();
  const team = {
    guestStates: 0,
    /** Saved progress, which has been through JSON. */
    ledger: { saved: [], save: (held) => team.ledger.saved.push(parsed(HELD, JSON.stringify(heldJson(held)))) },
    sweep: (program) => sweep(host, () => [{ placement: {}, program }], hostLimits, { ledger: team.ledger }),
  };
  const visit = async (invitation, turn) => {
    const result = await newSearcher(turn).visit(invitation, limits);
    team.guestStates += result.states;
    // Now and then a guest dies without a word.
    return seed % 11 === turn ? undefined : result;
  };
  host.crew = {
    threads: 3,
    isWorthInviting: (states) => states >= seed % 3,
    invite: (invitation) =>
      invited.has(invitation) || !invited.add(invitation) ? [] : [1, 2].map((turn) => visit(invitation, turn)),
  };
  return team;
}
