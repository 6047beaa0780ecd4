// Home-based lazy release consistency without failures. Its rules are in ../base/hlrc, because hlrc-lazy-gc builds on them.

import { consistency, mutualExclusion } from '../../../checker/index.js';
import { defineModel, everyNode, lockWorkload, replicas, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import { messageCosts } from '../base/hlrc/intervals.js';
import { Hlrc } from '../base/hlrc/rules.js';
import { HLRC_PARAMS, placeHomes, type HlrcParams, type Message, type Peer } from '../base/hlrc/types.js';
import { AcknowledgedDiffs } from './acknowledged-diffs.js';
import { NoInvalidate, NoVersionWait, OwnNoticesOnly, WholePageFlush } from './mutants.js';

const CONSISTENCY = 'release-consistency';

export default defineModel({
  name: 'base-hlrc',
  description: 'Home-based lazy release consistency without failures: diffs go to a home, and misses fetch whole pages',
  params: { ...HLRC_PARAMS, nodes: { ...HLRC_PARAMS.nodes, shrinks: true } },
  defaults: { words: 2 },
  rules: { Rules: Hlrc<HlrcParams>, reorders: false },
  build(params, { place, rules: { Rules, reorders } }) {
    const { nodes, sections } = params;
    const placement = placeHomes(params, place);
    return {
      nodes: replicas(nodes, roleOf<Peer<Message>>(new Rules(params, placement))),
      links: { order: reorders ? 'unordered' : 'fifo' },
      history: true,
      workload: lockWorkload(placement.memory, { size: sections, programs: [everyNode(nodes, '*, audit')] }),
      properties: {
        [CONSISTENCY]: consistency('release'),
        'mutual-exclusion': mutualExclusion(),
        ...messageCosts(placement),
        ...sometimesIf({ 'page-fetched': sections >= 1, 'notice-relayed': sections >= 3 && nodes >= 3 }),
      },
    };
  },
  variants: ({ published, mutant, beyond }) => ({
    published: published('The protocol of §3.2'),
    'false-sharing': published('Two locks for the words of one page', { params: { nodes: 2, locks: 2 } }),
    'two-pages': published('Two pages, which start out absent', { params: { nodes: 2, pages: 2, warm: false } }),
    'tick-only-if-dirty': published('A synchronisation ends an interval only if it follows a write', {
      params: { nodes: 2, words: 1, tick: 'only-if-dirty' },
    }),
    'diffs-per-home': published("One message carries all of an interval's diffs for a home", {
      params: { nodes: 2, pages: 2, sections: 1, diffMessages: 'per-home' },
    }),
    'acknowledged-diffs': published('An interval ends once its diffs are acknowledged, and homes answer at once', {
      params: { words: 1 },
      rules: AcknowledgedDiffs,
    }),
    'no-version-wait': mutant(NoVersionWait, CONSISTENCY, 'A home answers at once', { params: { words: 1 } }),
    'no-invalidate': mutant(NoInvalidate, CONSISTENCY, 'A notice leaves the page valid'),
    'whole-page-flush': mutant(WholePageFlush, CONSISTENCY, 'A writer sends its whole copy', {
      params: { nodes: 2, locks: 2 },
    }),
    'own-notices-only': mutant(OwnNoticesOnly, CONSISTENCY, "A node passes on no other node's notices"),
    'unordered-links': beyond(CONSISTENCY, "A writer's diffs overtake each other", {
      params: { nodes: 2 },
      rules: { reorders: true },
    }),
  }),
});
