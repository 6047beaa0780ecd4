// Lazy release consistency in TreadMarks, as §3 of Costa, Guedes, Sequeira, Neves and Castro, "Lightweight Logging for
// Lazy Release Consistent Distributed Shared Memory", 1996, describes it.

import { cost, invariant, type Property } from '../../../checker/index.js';
import { defineModel, sometimesIf } from '../../../checker/kit/index.js';
import { openNotices } from '../base/intervals.js';
import { layoutOf, LRC_PARAMS } from '../base/params.js';
import { COSTS, coversSections, hasBarrier } from '../base/properties.js';
import { lrcProtocol, lrcRole } from '../base/protocol.js';
import { Lrc } from '../base/rules.js';
import type { Extension, Host } from '../base/types.js';
import { NoInvalidate, NoProtectAfterDiff, OwnRecordsOnly, UnorderedDiffs } from './mutants.js';

/** §3.2: a diff can be put off only while the twin is there to make it from. */
function openNoticesHaveTwins(ids: readonly string[]): Property {
  return invariant<Host, boolean>({
    watch: ({ id, state }) =>
      Object.entries(state.pages).every(
        ([page, { twin }]) => openNotices({ state, index: ids.indexOf(id) }, page).length <= (twin ? 1 : 0),
      ),
    holds(sound) {
      const id = ids.find((node) => !sound[node]);
      return id === undefined || `${id} has a write notice whose diff it can no longer make.`;
    },
  });
}

/** §3.2: a request, a forward and a grant for an acquire; an arrival and a departure for each client of a barrier. */
function synchronisationCost(): Property {
  return cost<Host>({
    messages: ({ type }) => ['ACQUIRE', 'FORWARD', 'GRANT', 'ARRIVE', 'DEPART'].includes(type),
    atMost({ history, nodes }) {
      const acquires = Object.values(history.nodes).flatMap((seen) => seen.filter(({ kind }) => kind === 'acquire'));
      return 3 * acquires.length + 2 * (nodes.length - 1) * nodes[0].state.crossed;
    },
  });
}

const TWO_NODES = { nodes: 2, programs: '*, audit' };
/** P2 is writing the page when a lock brings it P1's notice for the same page. */
const CONCURRENT_WRITERS = 'w x | acq B, write y, pass A, rel B | r y';
/** P1 writes a word and puts its old value back, while P3 fetches the page. */
const WRITE_BACK = 'barrier, w x, reset x | r y, barrier | barrier, r y, r x';

export default defineModel({
  name: 'base-lrc',
  description:
    'Lazy release consistency as in TreadMarks: write notices travel with locks, and diffs are made on demand',
  params: LRC_PARAMS,
  defaults: {
    nodes: 3,
    programs: `*; ${CONCURRENT_WRITERS}; ${WRITE_BACK}`,
    managers: 'spread',
    firstTouch: 'manager-copy',
  },
  rules: Lrc<Extension>,
  build(params, { place, rules: Rules }) {
    const rules = new Rules(params, layoutOf(params, place));
    const shares = coversSections(params, 2);
    return lrcProtocol(rules, lrcRole(rules), {
      'open-notices-have-twins': openNoticesHaveTwins(rules.layout.ids),
      'synchronisation-cost': synchronisationCost(),
      ...sometimesIf({
        'lock-handed-over': shares,
        'diff-fetched': shares,
        'concurrent-writers': shares && params.locks > 1 && params.words > params.pages && params.diffs === 'lazy',
        'page-fetched': shares && params.firstTouch === 'manager-copy',
        'garbage-collected': params.collectAt === 1 && hasBarrier(params),
      }),
    });
  },
  variants: ({ published, finding, repaired, mutant }) => ({
    published: published('Fig. 3.1, on all programs of three sections', { params: { sections: 3 } }),
    'stamp-as-printed': finding('diffs-available', 'As in Fig. 3.1, VC is raised before a forced interval is stamped', {
      params: { stamp: 'as-printed' },
    }),
    'current-page-copy': finding('release-consistency', 'A manager hands out the page that it is writing', {
      params: { pageCopy: 'current' },
    }),
    'ask-creators': repaired('Keeps the printed stamp, and fetches each diff from its creator', {
      params: { stamp: 'as-printed', fetchFrom: 'creators' },
    }),
    'two-nodes': published('Three sections on two nodes, whose pages start as zeros (§4.3.3)', {
      params: { ...TWO_NODES, sections: 3, firstTouch: 'zero-fill' },
    }),
    collection: published('Garbage is collected at a barrier, with sections on either side', {
      params: { ...TWO_NODES, firstTouch: 'zero-fill', programs: '*, barrier, *, audit', collectAt: 1 },
    }),
    'eager-diffs': published('Each release ends an interval and cuts its diffs', {
      params: { ...TWO_NODES, diffs: 'eager' },
    }),
    costs: published("Measures messages and stable writes on the family's common workload", COSTS),
    'no-invalidate': mutant(NoInvalidate, 'release-consistency', 'A notice leaves the page valid', {
      params: { firstTouch: 'zero-fill', programs: 'r x, r x | w x |' },
    }),
    'own-records-only': mutant(OwnRecordsOnly, 'release-consistency', "A grant omits third nodes' intervals", {
      params: { firstTouch: 'zero-fill', programs: 'w x | pass A | r x' },
    }),
    'unordered-diffs': mutant(UnorderedDiffs, 'release-consistency', 'Diffs are applied in order of their creators', {
      params: { firstTouch: 'zero-fill', programs: 'w x | w x | r x' },
    }),
    'no-protect-after-diff': mutant(NoProtectAfterDiff, 'release-consistency', 'A diff leaves its page writable', {
      params: { firstTouch: 'zero-fill', programs: 'w x, w x | r x, r x |' },
    }),
  }),
});
