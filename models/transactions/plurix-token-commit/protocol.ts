// The cluster of TCC §3.1: unicast and broadcast, with packets that are lost or overtake one another.

import { assertion, cost, type BuildContext, type Property, type Protocol, type Role } from '../../../checker/index.js';
import { witnessesOf } from '../../shared/witnesses.js';
import { byKey, keyNames, nodeIds } from '../../shared/registers.js';
import { initialMember } from '../base/plurix/member.js';
import { serializability } from '../base/plurix/observations.js';
import { CLUSTER_PACKETS, clusterWorkload, memberRole, network, oneToken } from '../base/plurix/roles.js';
import type { Member } from '../base/plurix/types.js';
import type { Params, TokenCommit } from './rules.js';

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

export function buildWith(Rules: typeof TokenCommit) {
  return (params: Params, { faults, place }: BuildContext): Protocol<Member> => {
    const rules = new Rules(params);
    const [ids, pages] = [nodeIds(params.nodes), keyNames(params.pages)];
    const holder = place.node('token', ids);
    const owners = byKey(pages, (page) => (params.scatter ? place.node(`owner of ${page}`, ids) : holder));
    const roleOf = (id: string): Role<Member> => {
      const owned = pages.filter((page) => owners[page] === id);
      return {
        ...memberRole(rules, initialMember(id === holder, owned), CLUSTER_PACKETS, (node) => !rules.hasGivenUp(node)),
        done: (node) => rules.isDone(node) || rules.hasGivenUp(node),
      };
    };
    const isCalm =
      params.links === 'fifo' && params.fragments === 'none' && Object.values(faults).every((n) => n === 0);
    return {
      ...network(byKey(ids, roleOf), params, faults),
      workload: clusterWorkload(params),
      properties: {
        // A rebooted node may be told a time before its own last commit.
        ...serializability(faults.crashes === 0),
        'one-token': oneToken(ids),
        ...(!params.mayReset && { 'no-reset': assertion() }),
        ...(isCalm && { 'lone-cost': loneCost(holder, owners) }),
        ...witnessesOf({
          conflict: params.transactions > 1 && params.programs === 'all',
          'caught-up':
            params.transactions > 1 && params.history > 0 && (params.links === 'unordered' || faults.losses > 0),
          'grant-repeated': params.transactions > 0 && params.retries > 0 && faults.losses > 0,
          'local-write': params.transactions > 1 && params.localCommit,
          'commit-after-reboot': params.transactions > 0 && faults.crashes > 0,
        }),
      },
    };
  };
}
