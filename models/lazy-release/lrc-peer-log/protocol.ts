// Puts processes and their providers on nodes, and says which of them can crash.

import type { BuildContext, NodeView, Property, Protocol, Role, Types } from '../../../checker/index.js';
import { lrcProtocol, lrcRole } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import { providerRole, type Provider } from './provider.js';
import type { PeerLog } from './rules.js';
import { clientOf, providerOf, type PeerLogging, type Process } from './types.js';

type Logged = Host<PeerLogging>;

export function peerLogProtocol(
  rules: PeerLog,
  { faults, place }: BuildContext,
  properties: Record<string, Property>,
): Protocol<Logged> {
  const { params, layout } = rules;
  const { ids } = layout;
  const protocol = lrcProtocol(rules, properties);
  const providersFail = params.failures !== 'processes';

  /** Item 5 accepts that a process is lost if it fails before a new provider has its checkpoint. */
  const isProtected = <T extends Types>(node: NodeView<T>): boolean =>
    params.inWindow || node.peek<Provider>(providerOf(node.id)).state.checkpoint !== 'none';
  const clientHasLog = (node: NodeView<Provider>): boolean => {
    const { up, state } = node.peek<Logged>(clientOf(node.id));
    return params.inWindow || (up && state.mode !== 'rejoining');
  };

  const process: Role<Logged> = {
    ...lrcRole(rules),
    ...(providersFail && {
      notice(node: Process, about: string) {
        if (about === providerOf(node.id)) rules.onProviderLost(node);
      },
    }),
    // With redelivery nothing has to be kept for a process that is down. Without it, all that can be kept is.
    crashes: {
      outbound: 'any',
      inbound: params.redeliver ? 'lost' : 'kept',
      ...(providersFail && { when: isProtected }),
    },
  };
  // A checkpoint matters only to a later crash of the process that takes it. With one crash, that is a placement.
  const narrowed = faults.crashes === 1 && !providersFail && params.checkpoints > 0;
  const victim = narrowed ? place.pick('the process that may crash', ids) : null;
  const { checkpoint, ...actions } = rules.actions();
  const roleOf = (id: string): Role<Logged> => {
    if (victim === null) return process;
    if (id !== victim) return { ...process, actions, crashes: false };
    return { ...process, actions: { ...actions, checkpoint: { ...checkpoint, when: ({ disk }) => !disk.restarts } } };
  };
  const provider = providerRole(providersFail && { when: clientHasLog }, faults.crashes > 0);
  // In the ring, each machine runs a process and the provider of the next.
  const machines = ids.map((id, index) => [id, providerOf(ids[(index + 1) % ids.length])]);
  return {
    ...protocol,
    nodes: Object.fromEntries([...ids.map((id) => [id, roleOf(id)]), ...ids.map((id) => [providerOf(id), provider])]),
    links: { order: 'fifo', capacity: 32 },
    workload: { ...protocol.workload!, nodes: ids },
    crashes: {
      points: 'steps',
      recovery: 'instant',
      notices: 'after-messages',
      ...(params.failures === 'ring' && { together: machines }),
    },
    rollsBack: true,
  };
}
