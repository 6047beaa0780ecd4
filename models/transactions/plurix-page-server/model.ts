// Plurix with its page server. `base/plurix/types.ts` names the sources.

import { defineModel } from '../../../checker/kit/index.js';
import { CALM } from '../base/transactions.js';
import { KeepCollectedOnFallback, KeepOutdatedPrefetch } from './mutants.js';
import { SealWithMissingPages, SnoopWithoutTimeCheck } from './mutants.js';
import { build, RULES } from './protocol.js';
import { PARAMS } from './types.js';

const RIVALS = 'r x w x | r x w x';
const BOTH = 'r x w x r y w y';
const TWO_PAGES = { nodes: 1, pages: 2, prefetches: 1 };
const SNOOPING = { params: { programs: RIVALS, snoop: true, prefetches: 1 }, faults: CALM };
const ONE_LOSS = { crashes: 0, losses: 1 };

export default defineModel({
  name: 'plurix-page-server',
  description: 'A server takes heap images under the commit token, and the whole cluster falls back to the last',
  params: PARAMS,
  defaults: { pages: 1, length: 2, links: 'hub', retries: 1 },
  faults: { crashes: 1 },
  rules: RULES,
  build,
  variants: ({ published, repaired, finding, beyond, mutant }) => ({
    published: published('As the papers give it, under the readings above'),
    'two-pages': published('One node and two pages, which the server may fetch ahead', { params: TWO_PAGES }),
    'two-owners': published('An image needs a page from each node', {
      params: { pages: 2, programs: 'r x w x | r x r y w y', falseAlarms: 1 },
      faults: CALM,
    }),
    snooping: published('The server overhears pages, and fetches ahead', SNOOPING),
    'two-images': published('A second image', { params: { images: 2, programs: RIVALS }, faults: CALM }),
    lossy: published('Packets are lost and overtake one another, the order of a false alarm among them', {
      params: { nodes: 1, links: 'unordered', falseAlarms: 1 },
      faults: ONE_LOSS,
    }),
    'second-crash': published('A crash during recovery', { params: { nodes: 1 }, faults: { crashes: 2 } }),
    'node-lost-for-good': published('A node stays down', { params: { programs: RIVALS, restarts: 'only-server' } }),
    partition: published('The side with the server falls back, the other may go on, and the partition heals', {
      params: { programs: RIVALS, links: 'fifo', images: 0, falseAlarms: 1 },
      faults: { crashes: 0, partitions: 1 },
    }),
    'local-commit': published('Only proposed (Diss §2.2.6): a write to exclusive pages commits in silence', {
      params: { ...TWO_PAGES, localCommit: true, falseAlarms: 1 },
      faults: CALM,
    }),
    coupled: published('Only proposed (Diss §2.1.6): a commit counts once the server has saved it', {
      params: { programs: RIVALS, coupled: true, images: 0, acid: true },
    }),
    'time-rewound': finding('serializable', "A fallback sets the time back to the image's, with no new cluster id", {
      params: { ...TWO_PAGES, afterFallback: 'time-rewound', links: 'unordered', falseAlarms: 1 },
      program: `r x w x, ${BOTH}`,
      faults: CALM,
    }),
    'time-continued': finding('serializable', "A fallback advances the server's time, with no new cluster id", {
      params: { pages: 2, images: 0, falseAlarms: 1, afterFallback: 'time-continued', programs: `${BOTH} | r x r y` },
      faults: CALM,
    }),
    'idle-images': finding('one-token', 'The server begins an image although nothing was committed since the last', {
      params: { images: 2, idleImages: true, programs: RIVALS },
      faults: CALM,
    }),
    'drop-changed-pages': finding('serializable', 'Only proposed (Diss §4.2): a fallback drops only changed pages', {
      params: { programs: RIVALS, falseAlarms: 1, drop: 'changed' },
      faults: ONE_LOSS,
    }),
    repaired: repaired('As drop-changed-pages, but a node that is behind the image drops all its pages', {
      params: { falseAlarms: 1, drop: 'changed-if-level' },
      faults: ONE_LOSS,
    }),
    'keep-outdated-prefetch': mutant(KeepOutdatedPrefetch, 'serializable', 'No collected page is outdated', {
      params: { ...TWO_PAGES, programs: `r x w x, ${BOTH}` },
    }),
    'snoop-without-time-check': mutant(
      SnoopWithoutTimeCheck,
      'commit-order',
      'The server collects page data with an old time. With one page, the image is stale but whole',
      SNOOPING,
    ),
    'seal-with-missing-pages': mutant(SealWithMissingPages, 'serializable', 'A timeout finishes an image', {
      params: { ...TWO_PAGES, programs: BOTH },
    }),
    'keep-cache-on-fallback': mutant(
      { keepsPage: () => true },
      'serializable',
      'A node keeps its pages at a fallback',
      {
        params: { ...TWO_PAGES, programs: `${BOTH}, r x r y` },
      },
    ),
    'keep-collected-on-fallback': mutant(
      KeepCollectedOnFallback,
      'serializable',
      'The server keeps the pages that it collected before a fallback',
      { params: { ...TWO_PAGES, programs: `${BOTH}, r x` } },
    ),
    'database-durability': beyond('every-commit-durable', 'Every commit is a promise', { params: { acid: true } }),
    'server-lost-for-good': beyond('deadlock', 'The page server stays down', { params: { restarts: 'only-nodes' } }),
  }),
});
