// The Transaction Manager on the home node (§4.2.3, §4.4). A subclass supplies the storage under it.

import { gather } from '../../../../checker/kit/index.js';
import type { Host, HostHandlers } from '../hosts.js';
import type { CoreMessage, Outcome, ToTransactionManager } from './types.js';

interface TransactionRecord {
  servers: Set<string>;
  phase: 'active' | 'voting' | 'committing' | 'suspending' | 'undoing';
  awaited: Set<string>;
}

export interface TransactionTable {
  /** `transactions` are those without an outcome. */
  state: { transactions: Record<string, TransactionRecord>; dead: Set<string> };
  message: CoreMessage;
}

/** §4.2.3. Whether the server may work for the transaction. Only the server that began it makes it known. */
export function join({ state }: Host<TransactionTable>, tid: string, server: string, begins: boolean): boolean {
  if (begins) state.transactions[tid] = { servers: new Set(), phase: 'active', awaited: new Set() };
  if (state.transactions[tid]?.phase !== 'active') return false;
  state.transactions[tid].servers.add(server);
  return true;
}

export abstract class TransactionManager {
  /** All have voted yes. Leads to `finish`, or to an abort. */
  protected abstract commit(node: Host<TransactionTable>, tid: string): void;

  /** All live servers have suspended the transaction. Leads to `finish`. */
  protected abstract undo(node: Host<TransactionTable>, tid: string): void;

  /** A transaction has ended, or a server has died. */
  protected abstract settle(node: Host<TransactionTable>): void;

  handlers(): HostHandlers<TransactionTable, ToTransactionManager> {
    return {
      END: (node, { tid }) => {
        if (node.state.transactions[tid]?.phase === 'active') this.poll(node, tid, 'voting');
      },
      KILL: (node, { tid }) => {
        if (node.state.transactions[tid]?.phase === 'active') this.poll(node, tid, 'suspending');
      },
      VOTED: (node, { tid }, server) => this.answered(node, tid, 'voting', server),
      SUSPENDED: (node, { tid }, server) => this.answered(node, tid, 'suspending', server),
    };
  }

  /** §4.2.3, §4.2.4: its transactions abort, except those for which it has voted. */
  serverDied(node: Host<TransactionTable>, server: string): void {
    node.state.dead.add(server);
    for (const [tid, { servers, phase, awaited }] of Object.entries(node.state.transactions)) {
      if (!servers.has(server)) continue;
      if (phase === 'active' || (phase === 'voting' && awaited.has(server))) this.poll(node, tid, 'suspending');
      else this.answered(node, tid, 'suspending', server);
    }
    this.settle(node);
  }

  /** §4.2.4, §4.4: only now may the servers free the locks. */
  finish(node: Host<TransactionTable>, tid: string, outcome: Outcome): void {
    const { transactions, dead } = node.state;
    if (outcome === 'commit') node.observe({ kind: 'commit', transaction: tid });
    for (const server of transactions[tid].servers)
      if (!dead.has(server)) node.send(server, { type: outcome === 'commit' ? 'COMMITTED' : 'ABORTED', tid });
    delete transactions[tid];
    this.settle(node);
  }

  /** §4.4: a commit begins with a vote of the live servers, and an abort with their suspending the transaction. */
  protected poll(node: Host<TransactionTable>, tid: string, phase: 'voting' | 'suspending'): void {
    const record = node.state.transactions[tid];
    record.phase = phase;
    record.awaited = new Set([...record.servers].filter((server) => !node.state.dead.has(server)));
    node.broadcast({ type: phase === 'voting' ? 'VOTE' : 'SUSPEND', tid }, record.awaited);
    if (record.awaited.size === 0) this.proceed(node, tid);
  }

  protected answered(node: Host<TransactionTable>, tid: string, phase: 'voting' | 'suspending', server: string): void {
    const record = node.state.transactions[tid];
    if (record?.phase === phase && gather(record.awaited, server)) this.proceed(node, tid);
  }

  private proceed(node: Host<TransactionTable>, tid: string): void {
    const record = node.state.transactions[tid];
    record.phase = record.phase === 'voting' ? 'committing' : 'undoing';
    if (record.phase === 'committing') this.commit(node, tid);
    else this.undo(node, tid);
  }
}
