// Unsound versions of the reductions. Each replaces one method, and the comparison with the reference must notice.

import { ProtocolMail } from '../../checker/model/protocol/mail.js';
import { DepthFirst } from '../../checker/search/depth-first.js';
import { Claims } from '../../checker/search/reduction/dead/claims.js';
import { Dropping } from '../../checker/search/reduction/dead/dropping.js';
import { SleepSets } from '../../checker/search/reduction/sleep-sets.js';
import { Symmetry } from '../../checker/search/reduction/symmetry.js';
import { SymmetryAudit } from '../../checker/search/reduction/symmetry-audit.js';
import { SymmetricSearch } from '../../checker/search/symmetric-search.js';
import { KEY, StepCache, URGENT } from '../../checker/search/cache/step-cache.js';

const method = (owner, name, make) => ({
  owner: owner.prototype,
  name,
  member: { value: make(owner.prototype[name]) },
});
const getter = (owner, name, value) => ({ owner: owner.prototype, name, member: { get: () => value } });

export const PLANTED = {
  'steps never wake': method(SleepSets, 'levelAfter', () => (step, sleeper, level) => level),
  'a message that is ignored once is dead': method(Claims, 'refuted', () => () => undefined),
  'no message outlasts a crash': method(
    ProtocolMail,
    'empties',
    () => (step, slot) => step.events.some(({ kind }) => kind === 'crash') && slot >= 0,
  ),
  'any request that changes nothing is dead': method(
    Claims,
    'claimEcho',
    () =>
      function (letter, record) {
        return this.reaction(letter, record) >= 0;
      },
  ),
  'no property sees the network': getter(ProtocolMail, 'isSeen', false),
  'a link that loses a dead message sleeps on': method(SleepSets, 'wake', () => () => {}),
  'threads keep their claims to themselves': method(Dropping, 'learn', (learn) => function (lessons) {
    return learn.call(this, lessons && { ...lessons, claims: [] }) || true;
  }),
  'a declared symmetry is true': method(SymmetryAudit, 'of', () => () => undefined),
  'a key leaves out the last edit': method(
    Symmetry,
    'writeKey',
    (writeKey) =>
      function (trail, mark, entry) {
        writeKey.call(this, trail, Math.min(mark + 2, trail.undoLength), entry);
      },
  ),
  'an imagined crash is real': getter(DepthFirst, 'isImagined', false),
  'what an imagined crash leads to has happened': method(
    SymmetricSearch,
    'withRealExamples',
    () =>
      async function (job, proof) {
        for (const name of proof.engine.cache.coverage.reached) this.coverage.reached.add(name);
        return proof;
      },
  ),
  'no step is visible to an invariant over the world': method(
    StepCache,
    'flagsOf',
    (flagsOf) =>
      function (...values) {
        const flags = flagsOf.apply(this, values);
        return this.system.isSighted && flags & URGENT ? flags | KEY : flags;
      },
  ),
};

/** Returns how to undo it. */
export function plant({ owner, name, member }) {
  const original = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, member);
  return () => Object.defineProperty(owner, name, original);
}
