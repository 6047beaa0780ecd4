// Plurix with its page server. `../plurix/types.ts` names the sources.

import { defineProtocol } from '../../../checker/index.js';
import { CORE_CHOICES } from '../base/plurix/roles.js';
import type { Member } from '../base/plurix/types.js';
import {
  KeepCacheOnFallback,
  KeepCollectedOnFallback,
  KeepOutdatedPrefetch,
  SealWithMissingPages,
  SnoopWithoutTimeCheck,
} from './mutants.js';
import { buildWith } from './protocol.js';
import { PageServer } from './server.js';
import type { Params } from './types.js';

const RIVALS = 'r x w x | r x w x';
const BOTH = 'r x w x r y w y';
const NO_CRASH = { crashes: 0 };
const ALONE: Partial<Params> = { nodes: 1 };
const TWO_PAGES: Partial<Params> = { nodes: 1, pages: 2, prefetches: 1 };
const SNOOPING: Partial<Params> = { programs: RIVALS, snoop: true, prefetches: 1 };
const PARTIAL_DROP: Partial<Params> = { programs: RIVALS, falseAlarms: 1 };

export default defineProtocol<Params, Member>({
  name: 'plurix-page-server',
  description: 'A server takes heap images under the commit token, and the whole cluster falls back to the last',
  params: {
    nodes: 2,
    pages: 1,
    transactions: 2,
    length: 2,
    programs: 'all',
    links: 'hub',
    retries: 1,
    history: 256,
    historyOf: 'all',
    grantee: 'random-value',
    forgetGrantee: true,
    localCommit: false,
    images: 1,
    prefetches: 0,
    snoop: false,
    falseAlarms: 0,
    idleImages: false,
    afterFallback: 'new-cluster-id',
    drop: 'all',
    coupled: false,
    restarts: 'all',
    acid: false,
  },
  choices: {
    ...CORE_CHOICES,
    afterFallback: ['new-cluster-id', 'time-rewound', 'time-continued'],
    drop: ['all', 'changed', 'changed-if-level'],
    restarts: ['all', 'only-server', 'only-nodes'],
  },
  minimums: { nodes: 1, pages: 1, length: 1 },
  shrinks: ['nodes', 'pages'],
  faults: { crashes: 1 },
  build: buildWith(),
  variants: {
    published: { kind: 'published' },
    'two-pages': {
      kind: 'published',
      description: 'One node and two pages, which the server may fetch ahead',
      params: TWO_PAGES,
    },
    'two-owners': {
      kind: 'published',
      description: 'An image needs a page from each node',
      params: { pages: 2, programs: 'r x w x | r x r y w y', falseAlarms: 1 },
      faults: NO_CRASH,
    },
    snooping: {
      kind: 'published',
      description: 'The server overhears pages, and fetches ahead',
      params: SNOOPING,
      faults: NO_CRASH,
    },
    'two-images': {
      kind: 'published',
      description: 'A second image follows the first',
      params: { images: 2, programs: RIVALS },
      faults: NO_CRASH,
    },
    lossy: {
      kind: 'published',
      description: 'Packets are lost and overtake one another, the order among them',
      params: { ...ALONE, links: 'unordered', falseAlarms: 1 },
      faults: { crashes: 0, losses: 1 },
    },
    'second-crash': {
      kind: 'published',
      description: 'A second machine, or the same, crashes during recovery',
      params: ALONE,
      faults: { crashes: 2 },
    },
    'node-lost-for-good': {
      kind: 'published',
      description: 'A crashed node stays down',
      params: { programs: RIVALS, restarts: 'only-server' },
    },
    partition: {
      kind: 'published',
      description: 'The side with the server falls back, the other may go on, and the partition heals',
      params: { programs: RIVALS, links: 'fifo', images: 0, falseAlarms: 1 },
      faults: { crashes: 0, partitions: 1 },
    },
    'local-commit': {
      kind: 'published',
      description: 'Only proposed: a transaction that writes only exclusive pages commits in silence',
      params: { ...TWO_PAGES, localCommit: true, falseAlarms: 1 },
      faults: NO_CRASH,
    },
    coupled: {
      kind: 'published',
      description: 'Only proposed: a commit counts once the server has saved it',
      params: { programs: RIVALS, coupled: true, images: 0, acid: true },
    },
    'time-rewound': {
      kind: 'published',
      description: "A fallback sets the time back to the image's, and nothing else marks older packets",
      params: {
        ...TWO_PAGES,
        afterFallback: 'time-rewound',
        links: 'unordered',
        falseAlarms: 1,
        programs: `r x w x, ${BOTH}`,
      },
      faults: NO_CRASH,
      properties: ['serializable'],
      violates: 'serializable',
    },
    'time-continued': {
      kind: 'published',
      description: "A fallback advances the server's time, and nothing else marks older packets",
      params: { pages: 2, images: 0, falseAlarms: 1, afterFallback: 'time-continued', programs: `${BOTH} | r x r y` },
      faults: NO_CRASH,
      properties: ['serializable'],
      violates: 'serializable',
    },
    'idle-images': {
      kind: 'published',
      description: 'The server takes the token for an image although nothing has been committed since the last',
      params: { images: 2, idleImages: true, programs: RIVALS },
      faults: NO_CRASH,
      properties: ['one-token'],
      violates: 'one-token',
    },
    'drop-changed-pages': {
      kind: 'published',
      description: 'Only proposed: at a fallback a node drops just the pages that changed since the image',
      params: { ...PARTIAL_DROP, drop: 'changed' },
      faults: { crashes: 0, losses: 1 },
      properties: ['serializable'],
      violates: 'serializable',
    },
    repaired: {
      kind: 'repaired',
      description: 'As drop-changed-pages, but a node that is behind the image drops all its pages',
      params: { ...PARTIAL_DROP, drop: 'changed-if-level', programs: 'all' },
      faults: { crashes: 0, losses: 1 },
    },
    'keep-outdated-prefetch': {
      kind: 'mutant',
      description: 'A write set leaves a collected page alone',
      params: { ...TWO_PAGES, programs: `r x w x, ${BOTH}` },
      build: buildWith(KeepOutdatedPrefetch),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'snoop-without-time-check': {
      kind: 'mutant',
      description: 'The server collects page data with an old time',
      params: SNOOPING,
      faults: NO_CRASH,
      build: buildWith(SnoopWithoutTimeCheck),
      properties: ['commit-order'],
      violates: 'commit-order',
    },
    'seal-with-missing-pages': {
      kind: 'mutant',
      description: 'An image is finished when the requests for its pages time out',
      params: { ...TWO_PAGES, programs: BOTH },
      build: buildWith(SealWithMissingPages),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'keep-cache-on-fallback': {
      kind: 'mutant',
      description: 'A node keeps its pages over a fallback',
      params: { ...TWO_PAGES, programs: `${BOTH}, r x r y` },
      build: buildWith(PageServer, KeepCacheOnFallback),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'keep-collected-on-fallback': {
      kind: 'mutant',
      description: 'The server keeps the pages that it collected before a fallback',
      params: { ...TWO_PAGES, programs: `${BOTH}, r x` },
      build: buildWith(KeepCollectedOnFallback),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'database-durability': {
      kind: 'beyond-assumptions',
      description: 'Every commit is taken as a promise, as a database would give it',
      params: { acid: true },
      properties: ['every-commit-durable'],
      violates: 'every-commit-durable',
    },
    'server-lost-for-good': {
      kind: 'beyond-assumptions',
      description: 'The page server stays down',
      params: { restarts: 'only-nodes' },
      properties: ['deadlock'],
      violates: 'deadlock',
    },
  },
});
