// The nodes, the page server, and what is claimed of them.

import {
  atomicity,
  durability,
  terminates,
  type BuildContext,
  type Faults,
  type Property,
  type Protocol,
  type Role,
} from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { byKey, nodeIds } from '../../shared/registers.js';
import { initialMember } from '../base/plurix/member.js';
import { serializability } from '../base/plurix/observations.js';
import { CLUSTER_PACKETS, clusterWorkload, handlers, memberRole, network, oneToken } from '../base/plurix/roles.js';
import { isWaiting } from '../base/plurix/station.js';
import type { Member } from '../base/plurix/types.js';
import { standing } from './history.js';
import { CoupledMember, ServedMember } from './member.js';
import { outstanding, PageServer } from './server.js';
import { SERVER, type Params, type Server } from './types.js';

function serverRole(rules: PageServer): Role<Server> {
  const { images, prefetches, falseAlarms, restarts } = rules.params;
  const optional = {
    'begin an image': {
      limit: images,
      when: (node) => rules.mayBeginImage(node),
      run: (node) => rules.beginImage(node),
    },
    prefetch: {
      limit: prefetches,
      when: (node) => node.state.wants !== 'page' && outstanding(node).length > 0,
      run: (node) => rules.prefetch(node),
    },
    // Diss §2.2.7: a node is late for an alive request, or has asked for recovery without need.
    'raise a false alarm': { limit: falseAlarms, run: (node) => rules.fallBack(node) },
  } satisfies Role<Server>['actions'];
  const allowed = Object.entries(optional).filter(([, { limit }]) => limit > 0);
  return {
    state: rules.initialState(),
    disk: rules.initialDisk(),
    on: handlers(rules, [...CLUSTER_PACKETS, 'RECOVER_REQUEST', ...(rules.params.coupled ? (['SAVE'] as const) : [])]),
    actions: {
      ...Object.fromEntries(allowed.map(([name, action]) => [name, { ...action, optional: true }])),
      'time out': { idle: true, when: (node) => rules.isDue(node), run: (node) => rules.timeOut(node) },
    },
    restart: (node) => rules.fallBack(node),
    done: ({ state }) => !isWaiting(state),
    crashes: { recovery: restarts === 'only-nodes' ? 'never' : 'restart' },
  };
}

function claims(params: Params, faults: Faults): Record<string, Property> {
  const works = params.transactions > 0;
  const saves = works && (params.images > 0 || params.coupled);
  const fallsBack = params.falseAlarms > 0 || (faults.crashes > 0 && params.restarts !== 'only-nodes');
  const isFenced = params.afterFallback === 'new-cluster-id';
  // With no fence, the cluster may pick an undone commit up again. That alone is not held against it.
  const ordered = serializability(faults.crashes === 0, (history) =>
    standing(history, isFenced ? 'abort' : 'start-commit'),
  );
  return {
    ...(isFenced ? ordered : { serializable: ordered.serializable }),
    'one-token': oneToken([...nodeIds(params.nodes), SERVER]),
    // A node that has given up asks for recovery again and again, so a stall can be a loop and not a deadlock.
    progress: terminates(),
    ...(params.acid && { atomic: atomicity(), 'every-commit-durable': durability() }),
    ...witnessesOf({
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

export function buildWith(ServerRules = PageServer, NodeRules = ServedMember) {
  return (params: Params, { faults }: BuildContext): Protocol<Member> => {
    // Diss §2.2.6: no page is exclusive when commits are coupled.
    const rules = params.coupled ? new CoupledMember({ ...params, localCommit: false }) : new NodeRules(params);
    const member = memberRole(
      rules,
      initialMember(false, []),
      [...CLUSTER_PACKETS, 'RECOVER_ORDER'],
      // Recover requests to a dead server would go on for ever, and change nothing.
      (node) => !rules.hasGivenUp(node) || node.isUp(SERVER),
    );
    const recovery = params.restarts === 'only-server' ? 'never' : 'restart';
    const role: Role<Member> = { ...member, crashes: { ...member.crashes, recovery } };
    const stations = { ...byKey(nodeIds(params.nodes), () => role), [SERVER]: serverRole(new ServerRules(params)) };
    return {
      ...network(stations, params, faults),
      workload: { ...clusterWorkload(params), interchangeable: true },
      properties: claims(params, faults),
    };
  };
}
