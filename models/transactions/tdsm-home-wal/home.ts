// The home node: commit, abort and recovery over the one log (§4.2.3, §4.2.4, §5.3).

import type { Node, Role } from '../../../checker/index.js';
import { byKey, keyNames } from '../../shared/registers.js';
import { emptyLockTable, LockManager } from '../base/camelot/lock-manager.js';
import { serverIds } from '../base/camelot/server.js';
import { emptyTransactionTable, TransactionManager } from '../base/camelot/transaction-manager.js';
import type { Clients, DiskManager } from './disk-manager.js';
import { piggybacks } from './kernel.js';
import { append, beforeImages, force, isCommitted, recoverPage } from './log.js';
import { nodeOf, type AfterDrain, type Home, type Kernel, type Page, type Params, type UsingServer } from './types.js';

export class HomeRules extends TransactionManager implements Clients {
  private readonly locks: LockManager;
  private readonly disks: DiskManager;

  constructor(
    private readonly params: Params,
    Disks: typeof DiskManager,
  ) {
    super();
    this.locks = new LockManager(params);
    this.disks = new Disks(params, this);
  }

  role(): Role<Home> {
    const keys = keyNames(this.params.objects);
    const transactions = this.handlers();
    return {
      state: {
        ...emptyLockTable(keys),
        ...emptyTransactionTable(),
        deadNodes: new Set(),
        readers: new Set(),
        writer: null,
        flushing: new Set(),
        requests: [],
        held: null,
        pins: 0,
        unforced: 0,
        drains: [],
        restorers: {},
        shutDown: false,
      },
      disk: { page: byKey(keys, () => 0), log: [] },
      on: {
        ...this.locks.handlers(),
        ...transactions,
        ...this.disks.handlers(),
        VOTED_WITH_QUEUE: (node, { tid, server, entries }, from) => {
          this.disks.spool(node, from, entries);
          transactions?.VOTED?.(node, { type: 'VOTED', tid }, server);
        },
        RESTORED: (node, { tid }) => this.undone(node, tid),
      },
      actions: {
        // When all work is over, the page is called back and judged.
        'shut down': {
          idle: true,
          when: ({ state }) => !state.shutDown && Object.keys(state.transactions).length === 0,
          run: (node) => {
            node.state.shutDown = true;
            this.disks.request(node, { by: 'shutdown', mode: 'read' });
          },
        },
      },
      notice: (node, about) => {
        if (this.disks.nodes.includes(about)) this.disks.nodeDied(node, about);
        else this.serverDied(node, about);
      },
      restart: (node) => this.recoverSegment(node),
      done: ({ state }) => Object.keys(state.transactions).length + state.requests.length === 0,
      crashes: {
        unsynced: 'suffix',
        tear: (key, before, after) => (key === 'page' ? tears(before as Page, after as Page) : []),
      },
    };
  }

  /** §4.2.4: if the server that is undoing a transaction dies, another takes over. */
  override serverDied(node: Node<Home>, server: string): void {
    super.serverDied(node, server);
    for (const [tid, restorer] of Object.entries(node.state.restorers))
      if (restorer === server) this.restore(node, tid);
  }

  /** §4.4. A commit whose records cannot be had becomes an abort. */
  drained(node: Node<Home>, { then, tid }: Extract<AfterDrain, { tid: string }>, complete: boolean): void {
    if (then === 'undo') return this.restore(node, tid);
    if (node.state.transactions[tid]?.phase !== 'committing') return;
    if (!complete) return this.abort(node, tid);
    if (this.hasWritten(node, tid)) this.logOutcome(node, tid, 'commit');
    if (node.state.dead.size > 0 || node.disk.log.some(({ kind }) => kind === 'checkpoint'))
      node.reach('commit-after-crash');
    this.finish(node, tid, 'commit');
  }

  /** §4.4. */
  undone(node: Node<Home>, tid: string): void {
    delete node.state.restorers[tid];
    if (this.hasWritten(node, tid)) this.logOutcome(node, tid, 'abort');
    this.finish(node, tid, 'abort');
  }

  /** §4.2.2, §4.4. */
  protected override commit(node: Node<Home>, tid: string): void {
    const { transactions, deadNodes } = node.state;
    const nodes = piggybacks(this.params) ? [] : [...transactions[tid].servers].map((id) => nodeOf(id, this.params));
    if (nodes.some((id) => deadNodes.has(id))) this.abort(node, tid);
    else this.disks.drain(node, nodes, { then: 'commit', tid });
  }

  /** §4.4, §5.3.1. */
  protected override undo(node: Node<Home>, tid: string): void {
    this.disks.drain(node, this.disks.nodes, { then: 'undo', tid });
  }

  /** §4.2.4, §4.4: a dead server's locks are free once its transactions have ended. */
  protected override settle(node: Node<Home>): void {
    const open = Object.values(node.state.transactions);
    for (const server of node.state.dead)
      if (!open.some(({ servers }) => servers.has(server))) this.locks.forget(node, server);
  }

  protected logOutcome(node: Node<Home>, tid: string, kind: 'commit' | 'abort'): void {
    append(node, { kind, tid });
    force(node);
  }

  private hasWritten(node: Node<Home>, tid: string): boolean {
    return node.disk.log.some((record) => record.kind === 'modify' && record.tid === tid);
  }

  /** §4.2.4, §5.3.1: any one server undoes the transaction, or else a surrogate on the home node. */
  private restore(node: Node<Home>, tid: string): void {
    if (!this.hasWritten(node, tid)) return this.undone(node, tid);
    const live = serverIds(this.params).filter((server) => !node.state.dead.has(server));
    delete node.state.restorers[tid];
    if (live.length === 0) return this.disks.request(node, { by: 'surrogate', tid, mode: 'write' });
    node.state.restorers[tid] = node.choose(live);
    node.send(node.state.restorers[tid], { type: 'RESTORE', tid, values: beforeImages(node.disk.log, tid) });
  }

  /** §5.3.3, §5.2.4.6, §B.3: the surrogate's page is flushed, a checkpoint is taken, and only then do servers start. */
  private recoverSegment(node: Node<Home>): void {
    const { log, page } = node.disk;
    const recovered = recoverPage(log, page, {
      stands: (tid) => isCommitted(log, tid),
      undoNewest: this.params.undoNewest,
    });
    for (const [key, value] of Object.entries(page)) {
      const writer = log.find((record) => record.kind === 'modify' && record.key === key && record.value === value);
      if (recovered[key] === value) continue;
      node.reach(writer?.kind === 'modify' && !isCommitted(log, writer.tid) ? 'restart-undoes' : 'restart-redoes');
    }
    this.disks.writePage(node, recovered);
    append(node, { kind: 'checkpoint' });
    force(node);
    node.atomically(() => {
      node.observe({ kind: 'stored', values: recovered });
      for (const id of [...this.disks.nodes, ...serverIds(this.params)])
        node.at<unknown, Kernel | UsingServer>(id, ({ state }) => (state.stopped = false));
    });
  }
}

/** A torn write has reached the objects before some point of the page, or those after it. */
function tears(before: Page, after: Page): Page[] {
  const keys = Object.keys(after);
  const mix = (written: string[]): Page => byKey(keys, (key) => (written.includes(key) ? after : before)[key]);
  return keys.slice(1).flatMap((_, place) => [mix(keys.slice(0, place + 1)), mix(keys.slice(place + 1))]);
}
