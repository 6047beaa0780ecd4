// Lazy release consistency in TreadMarks, as §3 of Costa, Guedes, Sequeira, Neves and Castro, "Lightweight Logging for
// Lazy Release Consistent Distributed Shared Memory", 1996, describes it.

import {
  cost,
  defineProtocol,
  invariant,
  type BuildContext,
  type Property,
  type Protocol,
  type Variant,
} from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { findDiff, noticeOf } from '../base/intervals.js';
import { costMeters, costsVariant, coversSections, memoryClaims } from '../base/properties.js';
import { layoutOf, LRC_CHOICES, LRC_DEFAULTS, LRC_MINIMUMS, lrcProtocol } from '../base/protocol.js';
import type { Host, LrcParams, NoExtension } from '../base/types.js';
import { NoInvalidate, NoProtectAfterDiff, OwnRecordsOnly, UnorderedDiffs } from './mutants.js';
import { TreadMarks } from './rules.js';

type Types = Host<NoExtension>;

/** §3.2: a diff can be put off only while the twin is there to make it from. */
function openNoticesHaveTwins(ids: readonly string[]): Property {
  return invariant<Types, boolean>({
    watch: ({ id, state }) =>
      Object.entries(state.pages).every(([page, { twin }]) => {
        const open = state.intervals.filter(
          (it) => ids[it.creator] === id && it.pages.includes(page) && !findDiff(state.diffs, noticeOf(it, page)),
        );
        return open.length <= (twin ? 1 : 0);
      }),
    holds(sound) {
      const id = ids.find((node) => !sound[node]);
      return id === undefined || `${id} has a write notice whose diff it can no longer make.`;
    },
  });
}

/** §3.2: a request, a forward and a grant for an acquire; an arrival and a departure for each client of a barrier. */
function synchronisationCost(): Property {
  return cost<Types>({
    messages: ({ type }) => ['ACQUIRE', 'FORWARD', 'GRANT', 'ARRIVE', 'DEPART'].includes(type),
    atMost({ history, nodes }) {
      const acquires = Object.values(history.nodes).flatMap((seen) => seen.filter(({ kind }) => kind === 'acquire'));
      return 3 * acquires.length + 2 * (nodes.length - 1) * nodes[0].state.crossed;
    },
  });
}

function buildWith(Rules: typeof TreadMarks) {
  return (params: LrcParams, { place }: BuildContext): Protocol<Types> => {
    const layout = layoutOf(params, place);
    const shares = coversSections(params, 2);
    return lrcProtocol(new Rules(params, layout), {
      ...memoryClaims(),
      'open-notices-have-twins': openNoticesHaveTwins(layout.ids),
      'synchronisation-cost': synchronisationCost(),
      ...costMeters(params),
      ...witnessesOf({
        'lock-handed-over': shares,
        'diff-fetched': shares,
        'concurrent-writers': shares && params.locks > 1 && params.words > params.pages && params.diffs === 'lazy',
        'page-fetched': shares && params.firstTouch === 'manager-copy',
        'garbage-collected': params.collectAt === 1 && /audit|barrier/.test(params.programs),
      }),
    });
  };
}

const TWO_NODES = { nodes: 2, programs: '*, audit' } as const;
/** P2 is writing the page when a lock brings it P1's notice for the same page. */
const CONCURRENT_WRITERS = 'w x | acq B, write y, pass A, rel B | r y';
/** P1 writes a word and puts its old value back, while P3 fetches the page. */
const WRITE_BACK = 'barrier, w x, reset x | r y, barrier | barrier, r y, r x';

function mutant(Rules: typeof TreadMarks, programs: string): Variant<LrcParams, Types> {
  return {
    kind: 'mutant',
    build: buildWith(Rules),
    params: { firstTouch: 'zero-fill', programs },
    properties: ['release-consistency'],
    violates: 'release-consistency',
  };
}

export default defineProtocol<LrcParams, Types>({
  name: 'base-lrc',
  description:
    'Lazy release consistency as in TreadMarks: write notices travel with locks, and diffs are made on demand',
  params: {
    ...LRC_DEFAULTS,
    nodes: 3,
    programs: `*; ${CONCURRENT_WRITERS}; ${WRITE_BACK}`,
    managers: 'spread',
    firstTouch: 'manager-copy',
  },
  choices: LRC_CHOICES,
  minimums: LRC_MINIMUMS,
  build: buildWith(TreadMarks),
  variants: {
    published: { kind: 'published', params: { sections: 3 } },
    'stamp-as-printed': {
      kind: 'published',
      description: 'An interval that a write notice ends is stamped after VC is raised, as Fig. 3.1 orders it',
      params: { stamp: 'as-printed' },
      properties: ['diffs-available'],
      violates: 'diffs-available',
    },
    'current-page-copy': {
      kind: 'published',
      description: 'A manager hands out the page that it is writing, and not its twin',
      params: { pageCopy: 'current' },
      properties: ['release-consistency'],
      violates: 'release-consistency',
    },
    'ask-creators': {
      kind: 'repaired',
      description: 'Keeps the printed stamp, and fetches each diff from its creator',
      params: { stamp: 'as-printed', fetchFrom: 'creators' },
    },
    'two-nodes': {
      kind: 'published',
      description: 'Three sections on two nodes, whose pages start as zeros',
      params: { ...TWO_NODES, sections: 3, firstTouch: 'zero-fill' },
    },
    collection: {
      kind: 'published',
      description: 'Garbage is collected at a barrier, with sections on either side',
      params: { ...TWO_NODES, firstTouch: 'zero-fill', programs: '*, barrier, *, audit', collectAt: 1 },
    },
    'eager-diffs': { kind: 'published', params: { ...TWO_NODES, diffs: 'eager' } },
    costs: costsVariant(),
    'no-invalidate': mutant(NoInvalidate, 'r x, r x | w x |'),
    'own-records-only': mutant(OwnRecordsOnly, 'w x | pass A | r x'),
    'unordered-diffs': mutant(UnorderedDiffs, 'w x | w x | r x'),
    'no-protect-after-diff': mutant(NoProtectAfterDiff, 'w x, w x | r x, r x |'),
  },
});
