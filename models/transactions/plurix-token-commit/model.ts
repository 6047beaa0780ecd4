// The commit protocol of Plurix, without its page server. `../plurix/types.ts` names the sources.

import { defineProtocol } from '../../../checker/index.js';
import { CORE_CHOICES } from '../base/plurix/roles.js';
import type { Member } from '../base/plurix/types.js';
import { AcceptStalePage, NoConflictAbort, NoTokenResend, ServeWorkingCopy, TokenSkipsTimeCheck } from './mutants.js';
import { buildWith } from './protocol.js';
import { TokenCommit, type Params } from './rules.js';

const SMALL: Partial<Params> = { pages: 1, scatter: false };
const THREE_NODES: Partial<Params> = { ...SMALL, nodes: 3, links: 'fifo' };

export default defineProtocol<Params, Member>({
  name: 'plurix-token-commit',
  description: 'Optimistic transactions with a commit token; logical time exposes the write sets that a node missed',
  params: {
    nodes: 2,
    pages: 2,
    transactions: 2,
    length: 2,
    programs: 'all',
    scatter: true,
    links: 'unordered',
    retries: 3,
    history: 256,
    historyOf: 'all',
    grantee: 'random-value',
    forgetGrantee: true,
    localCommit: false,
    fragments: 'none',
    mayReset: false,
  },
  choices: { ...CORE_CHOICES, fragments: ['none', 'time-per-packet', 'first-and-last'] },
  minimums: { nodes: 2, pages: 1, length: 1 },
  shrinks: ['nodes', 'pages'],
  faults: { losses: 1 },
  build: buildWith(TokenCommit),
  variants: {
    published: { kind: 'published' },
    'three-nodes': {
      kind: 'published',
      description: 'A third node, on links that keep their order',
      params: THREE_NODES,
    },
    'early-timeout': {
      kind: 'published',
      description: 'A packet comes twice, as when a timer expires too early',
      params: SMALL,
      faults: { duplicates: 1 },
    },
    'own-history': {
      kind: 'published',
      description: 'A node keeps only the write sets that it sent (TCC, Diss)',
      params: { ...THREE_NODES, historyOf: 'own' },
    },
    'time-per-packet': {
      kind: 'published',
      description: 'Each packet of a write set advances the time (FT)',
      params: { scatter: false, fragments: 'time-per-packet' },
    },
    'first-and-last': {
      kind: 'published',
      description: 'The first and the last packet of a write set advance the time (TCC, Diss)',
      params: { scatter: false, fragments: 'first-and-last' },
    },
    'local-commit': {
      kind: 'published',
      description: 'Only proposed: a transaction that writes only exclusive pages commits in silence',
      params: { scatter: false, localCommit: true },
    },
    calm: {
      kind: 'published',
      description: 'No packet is lost or overtaken, so the costs of the papers apply',
      params: { links: 'fifo' },
      faults: { losses: 0 },
    },
    partition: {
      kind: 'published',
      description: 'A partition drops packets until it heals',
      params: SMALL,
      faults: { losses: 0, partitions: 1 },
    },
    reboot: {
      kind: 'published',
      description: 'A node crashes and joins again; what it took with it may call for a reset',
      params: { ...SMALL, mayReset: true },
      faults: { crashes: 1 },
    },
    'grantee-kept': {
      kind: 'published',
      description: 'A node remembers whom it gave the token until it has the token again',
      params: { ...THREE_NODES, programs: ' | r x w x, r x w x | r x w x', forgetGrantee: false },
      faults: { losses: 0 },
      properties: ['serializable'],
      violates: 'serializable',
    },
    'grantee-by-address': {
      kind: 'published',
      description: 'The grantee is known by its hardware address, which outlives a reboot',
      params: {
        ...THREE_NODES,
        history: 0,
        retries: 0,
        mayReset: true,
        programs: ' | r x, r x | r x',
        grantee: 'address',
      },
      faults: { crashes: 1 },
      properties: ['one-token'],
      violates: 'one-token',
    },
    'no-conflict-abort': {
      kind: 'mutant',
      description: 'A write set invalidates pages but aborts nothing',
      build: buildWith(NoConflictAbort),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'token-skips-time-check': {
      kind: 'mutant',
      description: 'Token packets are handled whatever their time',
      build: buildWith(TokenSkipsTimeCheck),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'accept-stale-page': {
      kind: 'mutant',
      description: 'Page data with an old time is installed',
      build: buildWith(AcceptStalePage),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'serve-working-copy': {
      kind: 'mutant',
      description: 'The owner answers with the value of its running transaction',
      build: buildWith(ServeWorkingCopy),
      properties: ['serializable'],
      violates: 'serializable',
    },
    'no-token-resend': {
      kind: 'mutant',
      description: 'A lost grant is not repeated',
      build: buildWith(NoTokenResend),
      violates: 'no-reset',
    },
    'history-overrun': {
      kind: 'beyond-assumptions',
      description: 'A node misses a write set that every buffer has since overwritten',
      params: { ...SMALL, transactions: 3, history: 1 },
      violates: 'no-reset',
    },
    'crash-without-page-server': {
      kind: 'beyond-assumptions',
      description: 'A node takes a page or the token with it',
      params: SMALL,
      faults: { crashes: 1, losses: 0 },
      violates: 'no-reset',
    },
  },
});
