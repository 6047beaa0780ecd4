// Unsound versions of the reductions. Each replaces one method, and the comparison with the reference must notice.

import { KEY, StepCache, URGENT } from '../../checker/search/cache/step-cache.js';
import { DepthFirst } from '../../checker/search/depth-first.js';
import { Claims } from '../../checker/search/reduction/dead/claims.js';
import { SleepSets } from '../../checker/search/reduction/sleep-sets.js';
import { SymmetryAudit } from '../../checker/search/reduction/symmetry-audit.js';
import { Symmetry } from '../../checker/search/reduction/symmetry.js';

const method = (owner, name, make) => ({
  owner: owner.prototype,
  name,
  member: { value: make(owner.prototype[name]) },
});
const isSymmetric = ({ model }) => model.build().symmetry !== undefined;

/** With each, the protocols that are worth trying it on. */
export const PLANTED = {
  'steps never wake': method(SleepSets, 'levelAfter', () => (step, sleeper, level) => level),
  'a message that is ignored once is dead': {
    ...method(Claims, 'refuted', () => () => undefined),
    suits: ({ model }) => model.faults.crashes === 0,
  },
  'any request that changes nothing is dead': method(
    Claims,
    'claimEcho',
    () =>
      function (letter, record) {
        return this.reaction(letter, record) >= 0;
      },
  ),
  'a declared symmetry is true': { ...method(SymmetryAudit, 'of', () => () => undefined), suits: isSymmetric },
  'a symmetric key leaves out an edit': {
    ...method(
      Symmetry,
      'writeKey',
      (writeKey) =>
        function (trail, mark, entry) {
          writeKey.call(this, trail, Math.min(mark + 2, trail.undoLength), entry);
        },
    ),
    suits: isSymmetric,
  },
  'an imagined crash is real': {
    owner: DepthFirst.prototype,
    name: 'isImagined',
    member: { get: () => false },
    suits: (generated) => isSymmetric(generated) && generated.kind === 'all-or-none',
  },
  'no step is visible to an invariant over the world': {
    ...method(
      StepCache,
      'flagsOf',
      (flagsOf) =>
        function (...values) {
          const flags = flagsOf.apply(this, values);
          return this.system.isSighted && flags & URGENT ? flags | KEY : flags;
        },
    ),
    suits: ({ kind }) => kind === 'world',
  },
};

/** Returns how to undo it. */
export function plant({ owner, name, member }) {
  const original = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, member);
  return () => Object.defineProperty(owner, name, original);
}
