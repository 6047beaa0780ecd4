// Plurix with its page server. `base/plurix/types.ts` names the sources.

import { atomicity, durability, terminates, type Faults, type Property } from '../../../checker/index.js';
import { defineModel, nodeIds, replicas, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import { clusterOf, oneToken, serializability } from '../base/plurix/cluster.js';
import type { Member } from '../base/plurix/types.js';
import { CALM } from '../base/transactions.js';
import { standing } from './history.js';
import { keepsPage, ServedMember } from './member.js';
import { KeepCollectedOnFallback, KeepOutdatedPrefetch } from './mutants.js';
import { SealWithMissingPages, SnoopWithoutTimeCheck } from './mutants.js';
import { PageServer } from './server.js';
import { PARAMS, SERVER, type Params, type Server } from './types.js';

function claims(params: Params, faults: Faults): Record<string, Property> {
  const works = params.transactions > 0;
  const saves = works && (params.images > 0 || params.coupled);
  const fallsBack = params.falseAlarms > 0 || (faults.crashes > 0 && params.restarts !== 'only-nodes');
  const isFenced = params.afterFallback === 'new-cluster-id';
  // With no fence, the cluster may pick an undone commit up again. That alone is not held against it.
  const undoneAs = isFenced ? 'abort' : 'start-commit';
  const ordered = serializability(faults.crashes, (history) => standing(history, undoneAs));
  return {
    ...(isFenced ? ordered : { serializable: ordered.serializable }),
    'one-token': oneToken([...nodeIds(params.nodes), SERVER]),
    // A node that has given up asks for recovery again and again, so a stall can be a loop and not a deadlock.
    progress: terminates(),
    ...(params.acid && { atomic: atomicity(), 'every-commit-durable': durability() }),
    ...sometimesIf({
      image: saves,
      'collected-early':
        works && (params.prefetches > 0 || (params.snoop && params.transactions > 1 && params.nodes > 1)),
      'fallback-to-image': saves && fallsBack,
      'image-after-fallback': saves && fallsBack,
      'commit-after-fallback': works && fallsBack,
      'order-repeated': works && fallsBack && faults.losses > 0 && isFenced,
      'commit-after-reboot': works && faults.crashes > 0 && params.restarts !== 'only-server',
      'page-kept': works && fallsBack && params.drop !== 'all',
      'local-write': params.transactions > 1 && params.localCommit,
    }),
  };
}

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
  rules: { Server: PageServer, keepsPage },
  build(params, context) {
    const { rules, faults } = context;
    const { restarts, coupled, localCommit } = params;
    // Diss §2.2.6: no page is exclusive when commits are coupled.
    const member = roleOf<Member>(
      new ServedMember({ ...params, localCommit: localCommit && !coupled }, rules.keepsPage),
      {
        crashes: { points: 'steps', recovery: restarts === 'only-server' ? 'never' : 'restart' },
      },
    );
    const server = roleOf<Server>(new rules.Server(params), {
      crashes: { recovery: restarts === 'only-nodes' ? 'never' : 'restart' },
    });
    const cluster = clusterOf({ ...replicas(params.nodes, member), [SERVER]: server }, params, context);
    return {
      ...cluster,
      workload: { ...cluster.workload!, interchangeable: true },
      properties: claims(params, faults),
    };
  },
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
    'snoop-without-time-check': mutant(SnoopWithoutTimeCheck, 'commit-order', 'Old page data is collected', SNOOPING),
    'seal-with-missing-pages': mutant(SealWithMissingPages, 'serializable', 'A timeout finishes an image', {
      params: { ...TWO_PAGES, programs: BOTH },
    }),
    'keep-cache-on-fallback': mutant({ keepsPage: () => true }, 'serializable', 'A node keeps its pages', {
      params: { ...TWO_PAGES, programs: `${BOTH}, r x r y` },
    }),
    'keep-collected-on-fallback': mutant(
      KeepCollectedOnFallback,
      'serializable',
      'The server keeps what it collected',
      { params: { ...TWO_PAGES, programs: `${BOTH}, r x` } },
    ),
    'database-durability': beyond('every-commit-durable', 'Every commit is a promise', { params: { acid: true } }),
    'server-lost-for-good': beyond('deadlock', 'The page server stays down', { params: { restarts: 'only-nodes' } }),
  }),
});
