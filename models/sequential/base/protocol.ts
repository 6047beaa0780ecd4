// Puts the rules on nodes, with programs of reads and writes.

import type { Faults, Place, Protocol, Role } from '../../../checker/index.js';
import { accessBlocks, byKey, keyNames, nodeIds } from '../../shared/registers.js';
import type { WriteInvalidate } from './rules.js';
import type { CoherenceParams, Layout, Member, MemberNode, Message } from './types.js';

const MESSAGE_TYPES: readonly Message['type'][] = [
  'REQUEST',
  'FORWARD',
  'DATA',
  'INVALIDATE',
  'INVALIDATED',
  'CONFIRM',
  'REJECT',
  'QUERY',
  'STAMP',
  'APPOINT',
];

export function placePages({ nodes, pages, ownerAnywhere }: CoherenceParams, place: Place): Layout {
  return byKey(keyNames(pages), (key) => {
    const home = place.node(`home of ${key}`, nodeIds(nodes));
    return { home, owner: ownerAnywhere ? place.node(`owner of ${key}`, nodeIds(nodes)) : home };
  });
}

export function writeInvalidate<Own, Disk extends object>(
  rules: WriteInvalidate<Own, Disk, CoherenceParams>,
  { crashes }: Faults,
  mayCrash: (id: string) => boolean = () => true,
): Protocol<Member<Own, Disk>> {
  const { nodes, accesses, pattern } = rules.params;
  const receive = (node: MemberNode<Own, Disk>, message: Message, from: string): void =>
    rules.receive(node, message, from);
  const role = (id: string): Role<Member<Own, Disk>> => ({
    state: rules.firstState(id),
    disk: (node) => rules.firstDisk(node),
    actions: {
      access: {
        when: (node) => !node.state.fault && node.hasOperation(node.state.position),
        run: (node) => rules.access(node),
      },
      ...rules.actions(crashes, mayCrash(id)),
    },
    on: byKey(MESSAGE_TYPES, () => receive),
    accepts: (node, message, from) => rules.accepts(node, message, from),
    ...(!mayCrash(id) && { crashes: false }),
    restart: (node) => rules.restart(node),
    done: (node) => rules.isLive(node.state) && !node.hasOperation(node.state.position),
  });
  return {
    nodes: byKey(nodeIds(nodes), role),
    // FIFO, but a request that its home puts off does not hold up what follows it.
    links: { order: 'selective' },
    workload: {
      operations: accessBlocks(Object.keys(rules.layout)),
      size: accesses,
      programs: pattern === '' ? undefined : [pattern],
    },
    rollsBack: true,
  };
}
