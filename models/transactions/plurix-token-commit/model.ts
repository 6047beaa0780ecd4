// The commit protocol of Plurix, without its page server. `base/plurix/types.ts` names the sources.

import { assertion, cost, type Property, type Role } from '../../../checker/index.js';
import { byKey, defineModel, keyNames, nodeIds, param, roleOf, sometimesIf } from '../../../checker/kit/index.js';
import { clusterOf, oneToken, serializability } from '../base/plurix/cluster.js';
import { initialMember, MemberRules } from '../base/plurix/member.js';
import { CORE_PARAMS, UNSERVED_PARAMS, type Member } from '../base/plurix/types.js';
import { AcceptStalePage, NoConflictAbort, NoTokenResend, ServeWorkingCopy, TokenSkipsTimeCheck } from './mutants.js';

/**
 * TCC §2.2, §3.2, for a node that works alone: a broadcast for each frame, and a broadcast and a reply for each missing
 * page and for the token. An abort, a local commit and an acknowledgement cost nothing.
 */
function loneCost(holder: string, owners: Record<string, string>): Property {
  return cost<Member>({
    messages: true,
    atMost({ nodes }) {
      const busy = nodes.filter(({ disk }) => disk.position > 0);
      if (busy.length !== 1) return Infinity;
      const [{ id, state }] = busy;
      const fetched = Object.keys(state.pages).filter((page) => owners[page] !== id).length;
      const tokens = state.hasToken && id !== holder ? 1 : 0;
      return (nodes.length - 1) * state.now + nodes.length * (fetched + tokens);
    },
  });
}

const SMALL = { pages: 1, scatter: false };
const PARTITION = { losses: 0, partitions: 1 };
const THREE_NODES = { ...SMALL, nodes: 3, links: 'fifo' } as const;

export default defineModel({
  name: 'plurix-token-commit',
  description: 'Optimistic transactions with a commit token; logical time exposes the write sets that a node missed',
  params: {
    ...CORE_PARAMS,
    nodes: { ...CORE_PARAMS.nodes, min: 2 },
    scatter: param(true, 'Each page may start at any node, and not only with the token'),
    ...UNSERVED_PARAMS,
  },
  defaults: { length: 2 },
  faults: { losses: 1 },
  rules: MemberRules,
  build(params, context) {
    const { faults, place, programs, rules: Rules } = context;
    const { transactions, links } = params;
    const [ids, pages] = [nodeIds(params.nodes), keyNames(params.pages)];
    const holder = place.node('token', ids);
    const owners = byKey(pages, (page) => (params.scatter ? place.node(`owner of ${page}`, ids) : holder));
    const member = (id: string): Role<Member> => {
      const owned = pages.filter((page) => owners[page] === id);
      return roleOf<Member>(new Rules(params), { state: initialMember(id === holder, owned) });
    };
    const isCalm = links === 'fifo' && params.fragments === 'none' && Object.values(faults).every((n) => n === 0);
    return {
      ...clusterOf(byKey(ids, member), params, context),
      properties: {
        ...serializability(faults.crashes),
        'one-token': oneToken(ids),
        ...(!params.mayReset && { 'no-reset': assertion() }),
        ...(isCalm && { 'lone-cost': loneCost(holder, owners) }),
        ...sometimesIf({
          conflict: transactions > 1 && !programs,
          'caught-up': transactions > 1 && params.history > 0 && (links === 'unordered' || faults.losses > 0),
          'grant-repeated': transactions > 0 && params.retries > 0 && faults.losses > 0,
          'local-write': transactions > 1 && params.localCommit,
          'commit-after-reboot': transactions > 0 && faults.crashes > 0,
        }),
      },
    };
  },
  variants: ({ published, finding, beyond, mutant }) => ({
    published: published('As the papers give it'),
    'three-nodes': published('A third node, on links that keep their order', { params: THREE_NODES }),
    'early-timeout': published('A packet comes twice, as when a timer expires too early', {
      params: SMALL,
      faults: { duplicates: 1 },
    }),
    'own-history': published('A node keeps only the write sets that it sent (TCC, Diss)', {
      params: { ...THREE_NODES, historyOf: 'own' },
    }),
    'time-per-packet': published('Each packet of a write set advances the time (FT §4.1)', {
      params: { scatter: false, fragments: 'time-per-packet' },
    }),
    'first-and-last': published('The first and the last packet of a write set advance the time (TCC §3.1, Diss)', {
      params: { scatter: false, fragments: 'first-and-last' },
    }),
    'local-commit': published('Only proposed (Diss §2.2.6): a write to exclusive pages commits in silence', {
      params: { scatter: false, localCommit: true },
    }),
    calm: published('No packet is lost or overtaken, so the costs of the papers apply', {
      params: { links: 'fifo' },
      faults: { losses: 0 },
    }),
    partition: published('A partition drops packets and heals; one that outlasts the retries calls for a reset', {
      params: { ...SMALL, mayReset: true },
      faults: PARTITION,
    }),
    reboot: published('A node crashes and joins again; what it took with it may call for a reset', {
      params: { ...SMALL, mayReset: true },
      faults: { crashes: 1 },
    }),
    'grantee-kept': finding('serializable', 'A node remembers whom it gave the token until it has the token again', {
      params: { ...THREE_NODES, programs: ' | r x w x, r x w x | r x w x', forgetGrantee: false },
      faults: { losses: 0 },
    }),
    'grantee-by-address': finding('one-token', 'The grantee is known by its address, which outlives a reboot', {
      params: { ...THREE_NODES, history: 0, retries: 0, mayReset: true, grantee: 'address' },
      program: ' | r x, r x | r x',
      faults: { crashes: 1 },
    }),
    'no-conflict-abort': mutant(NoConflictAbort, 'serializable', 'A write set invalidates pages but aborts nothing'),
    'token-skips-time-check': mutant(TokenSkipsTimeCheck, 'serializable', 'Token packets pass whatever their time'),
    'accept-stale-page': mutant(AcceptStalePage, 'serializable', 'Page data with an old time is installed'),
    'serve-working-copy': mutant(ServeWorkingCopy, 'serializable', 'The owner serves its uncommitted value'),
    'no-token-resend': mutant(NoTokenResend, 'no-reset', 'A lost grant is not repeated', { properties: undefined }),
    'history-overrun': beyond('no-reset', 'A node misses a write set that every buffer has since overwritten', {
      params: { ...SMALL, transactions: 3, history: 1 },
      properties: undefined,
    }),
    'partition-outlasts-retries': beyond('no-reset', 'A node is cut off for as long as its retries last', {
      params: SMALL,
      faults: PARTITION,
      properties: undefined,
    }),
    'crash-without-page-server': beyond('no-reset', 'A node crashes, and takes a page or the token with it', {
      params: SMALL,
      faults: { crashes: 1, losses: 0 },
      properties: undefined,
    }),
  }),
});
