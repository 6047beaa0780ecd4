// The home node: commit, abort and recovery over the one log (§4.2.3, §4.2.4, §5.3).

import type { Node, NodeView, Role } from '../../../checker/index.js';
import { byKey, keyNames, type Actions, type Handlers } from '../../../checker/kit/index.js';
import { LockManager } from '../base/camelot/lock-manager.js';
import { serverIds } from '../base/camelot/server.js';
import { TransactionManager } from '../base/camelot/transaction-manager.js';
import type { Clients, DiskManager } from './disk-manager.js';
import { piggybacks } from './kernel.js';
import { append, beforeImages, force, isCommitted, modifications, recoverPage } from './log.js';
import { nodeOf, usingNodes } from './types.js';
import type { AfterDrain, Home, Kernel, Page, Params, ToHome, UsingServer } from './types.js';

export class HomeRules extends TransactionManager implements Clients {
  private readonly locks: LockManager;
  private readonly disks: DiskManager;
  readonly crashes: Role<Home>['crashes'] = {
    unsynced: 'suffix',
    tear: (key, before, after) => (key === 'page' ? tears(before as Page, after as Page) : []),
  };

  constructor(
    private readonly params: Params,
    Disks: typeof DiskManager,
  ) {
    super();
    this.locks = new LockManager(params);
    this.disks = new Disks(params, this);
  }

  initialState(): Home['state'] {
    const transactions = { transactions: {}, dead: new Set<string>(), restorers: {}, shutDown: false };
    const coherence = { readers: new Set<string>(), writer: null, flushing: new Set<string>(), requests: [] };
    const writeAhead = { held: null, pins: 0, unforced: 0, drains: [], deadNodes: new Set<string>() };
    return { ...this.locks.initialState(), ...transactions, ...coherence, ...writeAhead };
  }

  initialDisk(): Home['disk'] {
    return { page: byKey(keyNames(this.params.objects), () => 0), log: [] };
  }

  override handlers(): Handlers<Home, ToHome['type']> {
    return {
      ...this.locks.handlers(),
      ...super.handlers(),
      ...this.disks.handlers(),
      VOTED_WITH_QUEUE: (node, { tid, server, entries }, from) => {
        this.disks.spool(node, from, entries);
        this.answered(node, tid, 'voting', server);
      },
      RESTORED: (node, { tid }) => this.undone(node, tid),
    };
  }

  actions(): Actions<Home> {
    return {
      // When all work is over, the page is called back and judged.
      'shut down': {
        idle: true,
        when: ({ state }) => !state.shutDown && Object.keys(state.transactions).length === 0,
        run: (node) => {
          node.state.shutDown = true;
          this.disks.request(node, { by: 'shutdown', mode: 'read' });
        },
      },
    };
  }

  done({ state }: NodeView<Home>): boolean {
    return Object.keys(state.transactions).length + state.requests.length === 0;
  }

  notice(node: Node<Home>, dead: string): void {
    if (usingNodes(this.params).includes(dead)) return this.disks.nodeDied(node, dead);
    this.serverDied(node, dead);
    // §4.2.4: if the server that is undoing a transaction dies, another takes over.
    for (const [tid, restorer] of Object.entries(node.state.restorers)) if (restorer === dead) this.restore(node, tid);
  }

  /** §4.4. A commit whose records cannot be had becomes an abort. */
  drained(node: Node<Home>, { then, tid }: Extract<AfterDrain, { tid: string }>, complete: boolean): void {
    if (then === 'undo') return this.restore(node, tid);
    if (node.state.transactions[tid]?.phase !== 'committing') return;
    if (!complete) return this.poll(node, tid, 'suspending');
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
  override commit(node: Node<Home>, tid: string): void {
    const { transactions, deadNodes } = node.state;
    const nodes = piggybacks(this.params) ? [] : [...transactions[tid].servers].map((id) => nodeOf(id, this.params));
    if (nodes.some((id) => deadNodes.has(id))) this.poll(node, tid, 'suspending');
    else this.disks.drain(node, nodes, { then: 'commit', tid });
  }

  /** §4.4, §5.3.1. */
  protected override undo(node: Node<Home>, tid: string): void {
    this.disks.drain(node, usingNodes(this.params), { then: 'undo', tid });
  }

  /** §4.2.4, §4.4: a dead server's locks are free once its transactions have ended. */
  protected override settle(node: Node<Home>): void {
    const open = Object.values(node.state.transactions);
    for (const server of node.state.dead)
      if (!open.some(({ servers }) => servers.has(server))) this.locks.forget(node, server);
  }

  logOutcome(node: Node<Home>, tid: string, kind: 'commit' | 'abort'): void {
    append(node, { kind, tid });
    force(node);
  }

  private hasWritten(node: Node<Home>, tid: string): boolean {
    return modifications(node.disk.log).some((record) => record.tid === tid);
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
  restart(node: Node<Home>): void {
    const { log, page } = node.disk;
    const stands = (tid: string): boolean => isCommitted(log, tid);
    const recovered = recoverPage(log, page, { stands, undoNewest: this.params.undoNewest });
    for (const [key, value] of Object.entries(page)) {
      const writer = modifications(log).find((record) => record.key === key && record.value === value);
      if (recovered[key] !== value) node.reach(writer && !stands(writer.tid) ? 'restart-undoes' : 'restart-redoes');
    }
    this.disks.writePage(node, recovered);
    append(node, { kind: 'checkpoint' });
    force(node);
    node.atomically(() => {
      node.observe({ kind: 'stored', values: recovered });
      for (const id of [...usingNodes(this.params), ...serverIds(this.params)])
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
