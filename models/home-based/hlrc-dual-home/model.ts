// Christodoulopoulou and Bilas, "Dynamic Data Replication for Tolerating Single Node Failures in Shared Virtual Memory
// Clusters of Workstations".

import { defineModel, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import { cluster, FENCED, placeCluster, SUSPICION } from '../base/genima/cluster.js';
import { NoInvalidFlag, NoPageLock, NoSecondaryPhase, SinglePhase, StampWithEachDiff } from './mutants.js';
import { claims } from './properties.js';
import { DualHome } from './rules.js';
import { PARAMS, type Replica } from './types.js';

const TWO_PAGES = { words: 2, pages: 2, sections: 1 };
const FALSE_SHARING = { words: 2, locks: 2 };
const TWO_THREADS = { words: 2, pages: 2, locks: 2, sibling: true };

export default defineModel({
  name: 'hlrc-dual-home',
  description: 'Two homes for each page and diffs in two phases, so that a failed node can be left out',
  params: PARAMS,
  defaults: { warm: false },
  // `backups` is no repair: it spares these variants the placements in which a node backs up two others.
  repairs: { staging: true, serialReleases: true, backups: 'one-each' },
  faults: { crashes: 1 },
  rules: DualHome,
  build(params, context) {
    const { place, faults, programs, rules: Rules } = context;
    const placement = placeCluster(params, place);
    const base = cluster(params, placement, roleOf<Replica>(new Rules(params, placement)), context);
    const tenures = Object.fromEntries(placement.memory.locks.map((lock) => [`tenure ${lock}`, null]));
    const recovers = !programs && faults.crashes > 0 && params.nodes >= 3 && params.sections >= 2;
    const witnesses = sometimesIf({
      'timestamp-restored': recovers,
      // Only a reader that misses on the page does so, which a warm one may not.
      'void-release-bypassed': recovers && !params.warm,
      'home-replaced': recovers,
      'work-after-failure': recovers,
    });
    return {
      ...base,
      cells: { ...base.cells, ...tenures, excluded: {} },
      crashes: { recovery: 'never', points: 'steps' },
      properties: { ...claims(placement), ...witnesses },
    };
  },
  variants: ({ published, finding, repaired, mutant, beyond }) => ({
    published: published('The protocol of §4', { breaks: 'pages-available' }),
    'writer-is-primary': finding('release-atomic', 'Both phases of a primary home write over the only other copy', {
      params: { ...TWO_PAGES, staging: false },
    }),
    // P1 and P2 are the first homes tried. Where it can, a finding's program writes elsewhere, so that no diff is staged.
    'concurrent-releases': finding('released-writes-survive', 'Two threads release at once, and share progress words', {
      params: { ...TWO_THREADS, serialReleases: false },
      program: '| | inc x | inc y',
    }),
    'progress-after-stamps': finding('release-atomic', 'nextRelease is written after the stamps of phase 1', {
      params: { ...TWO_PAGES, progressWord: 'after-stamps' },
    }),
    'no-fences': finding('released-writes-survive', 'A release posts all its deposits without waiting for any', {
      params: { fences: false },
      program: '| | inc x',
    }),
    'one-flag': finding('unreleased-writes-vanish', "A page has one invalid flag, which any writer's stamp clears", {
      params: { ...FALSE_SHARING, nodes: 4, flag: 'per-page' },
      program: '| | inc y | inc x',
    }),
    'two-reads': finding('release-consistency', 'A fetch reads the timestamp, and then the page', {
      params: { ...FALSE_SHARING, fetch: 'two-reads' },
      program: '| r y, r x | inc x',
    }),
    'home-writes-in-place': finding('release-consistency', "A primary home's threads write to the home copy", {
      params: { ...FALSE_SHARING, homeWrites: 'in-place' },
      program: 'inc x | r y, r x |',
    }),
    'vector-saved-first': finding('deadlock', "A dead holder's successor uses the vector as saved before the diffs", {
      params: { successor: 'saved-first' },
      program: '| r x | inc x',
    }),
    'vector-saved-last': finding('release-consistency', 'The successor uses the vector as saved after the diffs', {
      params: { successor: 'saved-last', warm: true },
      program: '| r x | inc x',
    }),
    repaired: repaired('Staged diffs, and one release at a time', { params: { backups: 'any' } }),
    'repaired-two-pages': repaired('One section on two pages', { params: TWO_PAGES }),
    'repaired-nested-locks': repaired('Nested locks for the two words of a page, with warm copies', {
      params: { ...FALSE_SHARING, warm: true },
      program: 'inc x y | inc x |',
    }),
    'repaired-two-threads': repaired('Two nodes, one of which may have both threads, and a page for each thread', {
      params: { ...TWO_THREADS, nodes: 2, backups: 'any' },
      program: '| inc x | inc y',
    }),
    'repaired-barrier': repaired('Two nodes, one section and a barrier, with warm copies', {
      params: { nodes: 2, sections: 1, audit: true, warm: true, backups: 'any' },
    }),
    'single-phase': mutant(SinglePhase, 'release-atomic', 'Each page goes to both homes before the next', {
      params: TWO_PAGES,
    }),
    'no-invalid-flag': mutant(NoInvalidFlag, 'unreleased-writes-vanish', 'A copy is not flagged while it is written'),
    'stamp-with-each-diff': mutant(StampWithEachDiff, 'release-atomic', 'Each primary is stamped with its diff', {
      params: TWO_PAGES,
    }),
    'no-secondary-phase': mutant(NoSecondaryPhase, 'released-writes-survive', 'Phase 2 is left out'),
    'no-page-lock': mutant(NoPageLock, 'unreleased-writes-vanish', 'A sibling writes a page while its diff is sent', {
      params: { ...FALSE_SHARING, sibling: true },
      program: 'inc x | | | inc y',
    }),
    'two-crashes': beyond('pages-available', 'A second node fails', {
      params: { sections: 1 },
      faults: { crashes: 2 },
    }),
    'false-suspicion': beyond('mutual-exclusion', 'A node takes a live one for dead', { faults: SUSPICION }),
    'false-suspicion-fenced': repaired('A node stops the one that it wrongly suspects, which makes a crash', FENCED),
  }),
});
