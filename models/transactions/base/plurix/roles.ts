// Puts the rules on nodes, and states what both cluster models claim.

import {
  defineRole,
  invariant,
  type Faults,
  type Node,
  type NodeView,
  type Property,
  type Protocol,
  type Role,
  type Workload,
} from '../../../../checker/index.js';
import { keyNames, nodeIds } from '../../../shared/registers.js';
import { transactionWorkload } from '../../../shared/transaction-programs.js';
import type { MemberRules } from './member.js';
import type { StationRules } from './station.js';
import { HUB, type Body, type CoreParams, type Member, type Packet, type Station } from './types.js';

export const CORE_CHOICES = {
  links: ['unordered', 'fifo', 'hub'],
  historyOf: ['all', 'own'],
  grantee: ['random-value', 'address'],
} as const;

export const CLUSTER_PACKETS: readonly Body['type'][] = [
  'PAGE_REQUEST',
  'PAGE_DATA',
  'TOKEN_REQUEST',
  'TOKEN_GRANT',
  'WRITESET',
  'WRITESET_REQUEST',
  'ALIVE_REQUEST',
  'ALIVE_ACK',
];

/** Each handler is one step, because it runs in the interrupt routine (TCC §3.1). */
export function handlers<Own, Disk extends object>(
  rules: StationRules<Own, Disk, CoreParams>,
  types: readonly Body['type'][],
): Role<Station<Own, Disk>>['on'] {
  const receive = (node: Node<Station<Own, Disk>>, packet: Packet): void => rules.receive(node, packet, packet.from);
  return Object.fromEntries(types.map((type) => [type, receive]));
}

/** `mayTimeOut` stops the timer of a node that has nobody left to ask. */
export function memberRole(
  rules: MemberRules,
  state: Member['state'],
  types: readonly Body['type'][],
  mayTimeOut: (node: NodeView<Member>) => boolean,
): Role<Member> {
  return {
    state,
    disk: { position: 0, boots: 0 },
    on: handlers(rules, types),
    actions: {
      run: { when: (node) => rules.canRun(node), run: (node) => rules.run(node) },
      'time out': {
        idle: true,
        when: (node) => rules.isDue(node) && mayTimeOut(node),
        run: (node) => rules.timeOut(node),
      },
    },
    restart: (node) => rules.reboot(node),
    done: (node) => rules.isDone(node),
    // A step sends one frame, but for a write set in fragments, so a crash inside it is a crash before or after it.
    crashes: { points: 'steps' },
  };
}

/** Behind a hub, a station has one link, which carries the packets of all senders. */
export function network(
  stations: Protocol['nodes'],
  { links }: CoreParams,
  faults: Faults,
): Pick<Protocol<Member>, 'nodes' | 'links' | 'partitions'> {
  if (links !== 'hub') return { nodes: stations, links: { order: links }, partitions: { messages: 'dropped' } };
  if (faults.partitions > 0) throw new Error('A hub cannot be partitioned. Add --set links=fifo.');
  return { nodes: { ...stations, [HUB]: defineRole({ state: null, crashes: false }) } };
}

/** A page is fetched before it is written, so a blind write would behave exactly as an update does. */
export function clusterWorkload({ nodes, pages, transactions, length, programs }: CoreParams): Workload<Member> {
  return transactionWorkload({
    keys: keyNames(pages),
    length,
    uses: ['read', 'update'],
    size: transactions,
    nodes: nodeIds(nodes),
    programs: programs === 'all' ? undefined : [programs],
  });
}

/** Diss §2.2.2, §2.2.5. */
export function oneToken(stations: readonly string[]): Property {
  return invariant<Station, number | null>({
    nodes: stations,
    watch: ({ up, state }) => (up && state.hasToken ? state.cluster : null),
    holds(clusters) {
      const holders = Object.keys(clusters).filter((id) => clusters[id] !== null);
      const rivals = holders.filter((id) => holders.some((other) => other !== id && clusters[other] === clusters[id]));
      return rivals.length === 0 || `${rivals.join(' and ')} each hold a token.`;
    },
  });
}
