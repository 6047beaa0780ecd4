// Camelot/TDSM: Hastings, "Transactional Distributed Shared Memory", 1992, chapters 4 and 5.

import { defineProtocol, type Variant } from '../../../checker/index.js';
import { CORE_DEFAULTS, POLICIES } from '../base/camelot/server.js';
import { breaks, CALM, CUT_OFF } from '../base/camelot/variants.js';
import {
  KeepsUndrainedPage,
  LocalLockSpace,
  NoDrainOnCommit,
  NoDrainOnPageOut,
  NoForceBeforePageWrite,
  UnlockAtSuspend,
} from './mutants.js';
import { buildWith } from './protocol.js';
import type { Params, UsingServer } from './types.js';

const REPAIRED: Partial<Params> = { indivisibleModify: true, sharedQueue: true };
const FALSE_SHARING: Partial<Params> = { ...REPAIRED, objects: 2, programs: 'w x abort | w y' };
const WRITER_AND_READER: Partial<Params> = { ...REPAIRED, programs: 'w x | r x' };
const TWO_SERVERS: Partial<Params> = { ...REPAIRED, sameNode: true, calls: true, programs: 'w x w x |' };

const proposed = (proposal: Params['proposal'], description: string): Variant<Params, UsingServer> => ({
  kind: 'published',
  description: `Only proposed: ${description}`,
  params: { ...REPAIRED, programs: 'w x | r x; w x abort | r x', proposal },
});

export default defineProtocol<Params, UsingServer>({
  name: 'tdsm-home-wal',
  description: 'Diskless nodes run transactions on pages that migrate at any time; a home node has the only log',
  params: {
    ...CORE_DEFAULTS,
    sameNode: false,
    evictions: 0,
    crashing: 'any',
    drain: 'all',
    rebuildFrom: 'all',
    undoNewest: true,
    indivisibleModify: false,
    sharedQueue: false,
    proposal: 'none',
    tornPages: false,
  },
  choices: {
    policy: POLICIES,
    crashing: ['any', 'home', 'nodes', 'servers'],
    drain: ['all', 'sender'],
    rebuildFrom: ['all', 'failed-node', 'none'],
    proposal: ['none', 'piggyback-log', 'omit-page', 'no-write-on-migrate'],
  },
  minimums: { servers: 1, objects: 1, length: 1 },
  shrinks: ['objects'],
  faults: { crashes: 1 },
  build: buildWith(),
  variants: {
    published: { kind: 'published', ...breaks('atomicity') },
    calm: {
      kind: 'published',
      description: 'No crash',
      params: { evictions: 1, programs: 'w x abort | r x w x' },
      faults: CALM,
    },
    repaired: {
      kind: 'repaired',
      description: 'A store and its log request are one step; a node has one queue',
      params: REPAIRED,
    },
    'false-sharing': {
      kind: 'repaired',
      description: 'Two transactions write one page at once',
      params: FALSE_SHARING,
    },
    'same-node': { kind: 'repaired', description: 'One transaction in two servers of one node', params: TWO_SERVERS },
    'two-crashes': {
      kind: 'repaired',
      description: 'A second crash, also during recovery',
      params: { ...REPAIRED, programs: 'w x, w x abort |', evictions: 1, crashing: 'home' },
      faults: { crashes: 2 },
    },
    'drain-sender': {
      kind: 'published',
      description: 'A page-out fetches only the queues of its sender',
      params: { ...WRITER_AND_READER, drain: 'sender' },
    },
    'piggyback-log': proposed('piggyback-log', 'the queue travels with a page-out and with a vote'),
    'omit-page': proposed('omit-page', 'only the queue travels, and the home rebuilds the page'),
    'no-write-on-migrate': proposed('no-write-on-migrate', 'a page that passes through is not written'),
    'stolen-before-log': {
      kind: 'published',
      description: 'The page migrates between a store and its log request, and the node crashes',
      params: { ...FALSE_SHARING, indivisibleModify: false, crashing: 'nodes' },
      ...breaks('atomicity'),
    },
    'separate-queues': {
      kind: 'published',
      description: 'Two servers of one node write one object, each through its own queue',
      params: { ...TWO_SERVERS, sharedQueue: false },
      ...breaks('durability'),
    },
    'undo-only-written': {
      kind: 'published',
      description: 'Segment recovery undoes only what is older than the last record of a page write',
      params: { ...FALSE_SHARING, undoNewest: false, crashing: 'home' },
      ...breaks('atomicity'),
    },
    'rebuild-from-failed-node': {
      kind: 'published',
      description: 'Only proposed: server recovery reads only the records of the failed node',
      params: { ...REPAIRED, programs: 'w x abort |', rebuildFrom: 'failed-node', crashing: 'nodes' },
      ...breaks('atomicity'),
    },
    'as-built': {
      kind: 'beyond-assumptions',
      description: 'The prototype has no server recovery',
      params: { ...WRITER_AND_READER, rebuildFrom: 'none', crashing: 'nodes' },
      violates: 'deadlock',
    },
    'torn-pages': {
      kind: 'beyond-assumptions',
      description: 'A crash may tear a page write between two objects',
      params: { ...FALSE_SHARING, tornPages: true, crashing: 'home' },
    },
    'live-node-declared-dead': {
      kind: 'beyond-assumptions',
      description: 'The home gives up on a node that is only slow',
      params: WRITER_AND_READER,
      faults: CUT_OFF,
      ...breaks('one-writer'),
    },
    'no-drain-on-pageout': {
      kind: 'mutant',
      description: 'A page-out fetches no queue',
      build: buildWith({ Disks: NoDrainOnPageOut }),
      params: FALSE_SHARING,
      ...breaks('atomicity'),
    },
    'page-without-records': {
      kind: 'mutant',
      description: 'A page is kept although its sender died before its queues were fetched',
      build: buildWith({ Disks: KeepsUndrainedPage }),
      params: { ...FALSE_SHARING, crashing: 'nodes' },
      ...breaks('atomicity'),
    },
    'no-drain-on-commit': {
      kind: 'mutant',
      description: 'A commit fetches no queue',
      build: buildWith({ Rules: NoDrainOnCommit }),
      params: REPAIRED,
      ...breaks('durability'),
    },
    'no-force-before-page-write': {
      kind: 'mutant',
      description: 'A page is written before its records are forced',
      build: buildWith({ Disks: NoForceBeforePageWrite }),
      params: FALSE_SHARING,
      ...breaks('atomicity'),
    },
    'unlock-at-suspend': {
      kind: 'mutant',
      description: 'An aborting transaction frees its locks before it is undone',
      build: buildWith({ Server: UnlockAtSuspend }),
      params: REPAIRED,
      faults: CALM,
      ...breaks('serializable'),
    },
    'local-lock-space': {
      kind: 'mutant',
      description: 'Each server grants locks by itself',
      build: buildWith({ Cache: LocalLockSpace }),
      params: REPAIRED,
      faults: CALM,
      ...breaks('serializable'),
    },
  },
});
