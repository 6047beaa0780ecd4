// The nodes, the page server, and what is claimed of them.

import { atomicity, durability, terminates } from '../../../checker/index.js';
import type { Faults, Property, Protocol } from '../../../checker/index.js';
import { nodeIds, replicas, roleOf, sometimesIf, type ModelContext } from '../../../checker/kit/index.js';
import { clusterOf, oneToken, serializability } from '../base/plurix/cluster.js';
import type { Member } from '../base/plurix/types.js';
import { standing } from './history.js';
import { keepsPage, ServedMember } from './member.js';
import { PageServer } from './server.js';
import { SERVER, type Params, type Server } from './types.js';

export const RULES = { Server: PageServer, keepsPage };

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

export function build(params: Params, context: ModelContext<typeof RULES>): Protocol<Member> {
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
  return { ...cluster, workload: { ...cluster.workload!, interchangeable: true }, properties: claims(params, faults) };
}
