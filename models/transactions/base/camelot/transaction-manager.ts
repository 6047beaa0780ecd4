// The Transaction Manager on the home node (§4.2.3, §4.4). A subclass supplies the storage under it.

import type { Handlers, Outcome, TransactionRecord, TransactionTable, TransactionTableNode } from './types.js';

export function emptyTransactionTable(): TransactionTable['state'] {
  return { transactions: {}, dead: new Set() };
}

/** §4.2.3. Whether the server may work for the transaction. Only the server that began it makes it known. */
export function join(
  { transactions }: TransactionTable['state'],
  tid: string,
  server: string,
  begins: boolean,
): boolean {
  if (begins) transactions[tid] = { servers: new Set(), phase: 'active', awaited: new Set() };
  if (transactions[tid]?.phase !== 'active') return false;
  transactions[tid].servers.add(server);
  return true;
}

export function isAborting({ phase }: TransactionRecord): boolean {
  return phase === 'suspending' || phase === 'undoing';
}

export abstract class TransactionManager {
  /** All have voted yes. Leads to `finish`, or to `abort`. */
  protected abstract commit(node: TransactionTableNode, tid: string): void;

  /** All live servers have suspended the transaction. Leads to `finish`. */
  protected abstract undo(node: TransactionTableNode, tid: string): void;

  /** A transaction has ended, or a server has died. */
  protected abstract settle(node: TransactionTableNode): void;

  handlers(): Handlers<TransactionTableNode> {
    return {
      END: (node, { tid }) => {
        if (node.state.transactions[tid]?.phase === 'active') this.poll(node, tid, 'voting');
      },
      KILL: (node, { tid }) => {
        if (node.state.transactions[tid]?.phase === 'active') this.abort(node, tid);
      },
      VOTED: (node, { tid }, server) => this.answered(node, tid, 'voting', server),
      SUSPENDED: (node, { tid }, server) => this.answered(node, tid, 'suspending', server),
    };
  }

  /** §4.2.3, §4.2.4: its transactions abort, except those for which it has voted. */
  serverDied(node: TransactionTableNode, server: string): void {
    node.state.dead.add(server);
    for (const [tid, { servers, phase, awaited }] of Object.entries(node.state.transactions)) {
      if (!servers.has(server)) continue;
      if (phase === 'active' || (phase === 'voting' && awaited.has(server))) this.abort(node, tid);
      else this.answered(node, tid, 'suspending', server);
    }
    this.settle(node);
  }

  protected abort(node: TransactionTableNode, tid: string): void {
    this.poll(node, tid, 'suspending');
  }

  /** §4.2.4, §4.4: only now may the servers free the locks. */
  protected finish(node: TransactionTableNode, tid: string, outcome: Outcome): void {
    const { transactions, dead } = node.state;
    if (outcome === 'commit') node.observe({ kind: 'commit', transaction: tid });
    for (const server of transactions[tid].servers)
      if (!dead.has(server)) node.send(server, { type: outcome === 'commit' ? 'COMMITTED' : 'ABORTED', tid });
    delete transactions[tid];
    this.settle(node);
  }

  private poll(node: TransactionTableNode, tid: string, phase: 'voting' | 'suspending'): void {
    const record = node.state.transactions[tid];
    record.phase = phase;
    record.awaited = new Set([...record.servers].filter((server) => !node.state.dead.has(server)));
    node.broadcast({ type: phase === 'voting' ? 'VOTE' : 'SUSPEND', tid }, record.awaited);
    this.proceed(node, tid);
  }

  private answered(node: TransactionTableNode, tid: string, phase: 'voting' | 'suspending', server: string): void {
    const record = node.state.transactions[tid];
    if (record?.phase === phase && record.awaited.delete(server)) this.proceed(node, tid);
  }

  private proceed(node: TransactionTableNode, tid: string): void {
    const record = node.state.transactions[tid];
    if (record.awaited.size > 0) return;
    record.phase = record.phase === 'voting' ? 'committing' : 'undoing';
    if (record.phase === 'committing') this.commit(node, tid);
    else this.undo(node, tid);
  }
}
