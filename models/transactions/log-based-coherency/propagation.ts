// Who gets a transaction's record, and when (§2.2, §3.2).

import type { Node } from '../../../checker/index.js';
import type { Segments } from './segments.js';
import { SERVER, type Client, type LogRecord, type Params, type Storage, type Update } from './types.js';

/** Returns the updates to send at a commit, and leaves in each token what its later holders need. */
export function publish(node: Node<Client>, record: LogRecord, segments: Segments, { propagation }: Params): Update[] {
  const peers = segments.clients.filter((id) => id !== node.id);
  if (propagation === 'all') return peers.map((to) => ({ to, record }));
  if (propagation === 'lazy-server') return [];
  return Object.keys(record.locks).flatMap((lock) => {
    const part = segments.partOf(record, lock);
    const token = node.state.locks[lock].token!;
    const acquired = { ...token.acquired, [node.id]: token.sequence };
    const oldest = Math.min(...segments.clients.map((id) => acquired[id] ?? 0));
    const kept = propagation === 'lazy-token' ? [...token.records, part] : [];
    const records = kept.filter(({ locks }) => locks[lock] > oldest);
    if (records.length < kept.length) node.reach('record-discarded');
    node.state.locks[lock].token = { ...token, acquired, records };
    return propagation === 'sharers' ? peers.filter((id) => id in acquired).map((to) => ({ to, record: part })) : [];
  });
}

/** The records that a node gets with a token, or then reads from the logs on the server. */
export function missing(node: Node<Client>, lock: string, segments: Segments, params: Params): LogRecord[] {
  const { token, applied } = node.state.locks[lock];
  const catchesUp = params.propagation === 'sharers' && params.catchUp && !(node.id in token!.acquired);
  const logOf = (id: string): readonly LogRecord[] => node.peek<Storage>(SERVER).disk[`log:${id}`];
  const records = catchesUp || params.propagation === 'lazy-server' ? segments.clients.flatMap(logOf) : token!.records;
  const unseen = records.filter(({ locks }) => lock in locks && locks[lock] > applied);
  return unseen.map((record) => segments.partOf(record, lock));
}
