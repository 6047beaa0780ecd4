// An ideal lock service, for protocols that do not say how lock queues survive a crash. It keeps who asked for each lock
// and who got it, in one cell a lock. It holds no write notices: those still travel in the holder's grant.

import type { Layout } from './params.js';
import type { Chain, LockRequest, LrcNode, LrcView } from './types.js';

export function initialChains({ locks }: Layout): Record<string, Chain> {
  return Object.fromEntries(locks.map((lock) => [lock, { tenures: [], requests: {} }]));
}

function without(requests: Chain['requests'], id: string): Chain['requests'] {
  return Object.fromEntries(Object.entries(requests).filter(([requester]) => requester !== id));
}

/** The lock is with the node that got it last, once that node's acquire has completed. */
export function hasToken(node: LrcView, lock: string, { managerOf }: Layout): boolean {
  const last = node.cell(lock).tenures.at(-1);
  return last ? last.node === node.id && last.position < node.state.application.next : managerOf[lock] === node.id;
}

export function fileRequest(node: LrcNode, request: LockRequest): void {
  const { tenures, requests } = node.cell(request.lock);
  node.setCell(request.lock, { tenures, requests: { ...requests, [node.id]: request } });
}

/** A request can take any time to reach the holder, so the holder may serve them in any order. */
export function openRequests(node: LrcView, lock: string): LockRequest[] {
  return Object.values(node.cell(lock).requests).filter((request) => !request.void);
}

export function recordTenure(node: LrcNode, { lock, requester, position }: LockRequest): void {
  const { tenures, requests } = node.cell(lock);
  node.setCell(lock, { tenures: [...tenures, { node: requester, position }], requests: without(requests, requester) });
}

/** A restarted node is granted nothing that it asked for before its crash. */
export function voidRequests(node: LrcNode, { locks }: Layout): void {
  for (const lock of locks) {
    const { tenures, requests } = node.cell(lock);
    const own = requests[node.id];
    if (own) node.setCell(lock, { tenures, requests: { ...requests, [node.id]: { ...own, void: true } } });
  }
}

/** Whether the acquire that is due is one on which the node was still waiting when it crashed. */
export function wasPending(node: LrcView, lock: string): boolean {
  return node.cell(lock).requests[node.id]?.position === node.state.application.next;
}

/** Forgets a node's acquires from a position on. If one was a lock's newest, the lock is back with its granter. */
export function strikeTenures(node: LrcNode, { locks }: Layout, position: number): void {
  for (const lock of locks) {
    const { tenures, requests } = node.cell(lock);
    const kept = tenures.filter((tenure) => tenure.node !== node.id || tenure.position < position);
    if (kept.length < tenures.length || node.id in requests)
      node.setCell(lock, { tenures: kept, requests: without(requests, node.id) });
  }
}
