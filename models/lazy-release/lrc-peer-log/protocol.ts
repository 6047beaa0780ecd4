// The log providers of §4, and the nodes that they and their processes run on, with what can crash.

import { copy, type BuildContext, type NodeView, type Property, type Protocol } from '../../../checker/index.js';
import type { Role, Types } from '../../../checker/index.js';
import { replicas, type Handlers } from '../../../checker/kit/index.js';
import { asSurvivor, lrcProtocol, lrcRole } from '../base/protocol.js';
import type { Host } from '../base/types.js';
import type { Replay } from './recovery.js';
import { providerOf, type FromProvider, type LogData, type NumberedEntry } from './types.js';
import type { PeerLogging, ToProvider } from './types.js';

type Logged = Host<PeerLogging>;

/** It keeps one process's checkpoint and entries in its memory. */
interface Provider {
  state: { checkpoint: LogData['checkpoint']; entries: NumberedEntry[] };
  message: ToProvider | FromProvider;
}

/** Where nothing can crash, no entry is ever read. Leaving them out then keeps the search small. */
function providerRole(crashes: Role<Provider>['crashes'], keepsEntries: boolean): Role<Provider> {
  return {
    state: { checkpoint: 'start', entries: [] },
    on: {
      LOG(node, { entry }, from) {
        // Without a checkpoint an entry is of no use, so it must not count as finished.
        if (node.state.checkpoint === 'none') return;
        if (keepsEntries) node.state.entries.push(entry);
        node.send(from, { type: 'LOG_ACK', upTo: entry.number });
      },
      CHECKPOINT(node, { state }, from) {
        node.state.checkpoint = copy(state);
        node.send(from, { type: 'CHECKPOINT_ACK', upTo: state.log.entries });
      },
      DISCARD(node, { upTo }) {
        node.state.entries = node.state.entries.filter(({ number }) => number > upTo);
      },
      LOG_READ: (node, { restarts }, from) => node.send(from, { type: 'LOG_DATA', restarts, ...node.state }),
    } satisfies Handlers<Provider, ToProvider['type']>,
    // Item 5: the provider that takes a failed one's place has its name here, and nothing of its log.
    restart: (node) => (node.state.checkpoint = 'none'),
    crashes,
  };
}

export function peerLogProtocol(
  replay: Replay,
  { faults, place }: BuildContext,
  properties: Record<string, Property>,
): Protocol<Logged> {
  const { rules } = replay;
  const { params } = rules;
  const { ids } = rules.layout;
  const providersFail = params.failures !== 'processes';

  /** Item 5 accepts that a process is lost if it fails before a new provider has its checkpoint. */
  const isProtected = <T extends Types>(node: NodeView<T>): boolean =>
    params.inWindow || node.peek<Provider>(providerOf(node.id)).state.checkpoint !== 'none';
  const clientHasLog = (node: NodeView<Provider>): boolean => {
    const { up, state } = node.peek<Logged>(node.id.replace('L', 'P'));
    return params.inWindow || (up && state.mode !== 'rejoining');
  };

  const process: Role<Logged> = {
    ...lrcRole(rules, replay),
    ...(providersFail && { notice: (node, about) => about === providerOf(node.id) && rules.onProviderLost(node) }),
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
  const processAt = (id: string): Role<Logged> => {
    if (victim === null) return process;
    if (id !== victim) return asSurvivor(process);
    const { run, checkpoint } = process.actions!;
    return { ...process, actions: { run, checkpoint: { ...checkpoint, when: ({ disk }) => !disk.restarts } } };
  };
  const protocol = lrcProtocol(rules, processAt, properties);
  const provider = providerRole(providersFail && { when: clientHasLog }, faults.crashes > 0);
  // In the ring, each machine runs a process and the provider of the next.
  const machines = ids.map((id, index) => [id, providerOf(ids[(index + 1) % ids.length])]);
  return {
    ...protocol,
    nodes: { ...protocol.nodes, ...replicas(ids.map(providerOf), provider) },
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
