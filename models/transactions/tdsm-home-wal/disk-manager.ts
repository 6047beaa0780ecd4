// The Disk Manager and the External Memory Manager: coherence, the fetching of queues, and write-ahead (§4.2.5, §5.2).

import { copy, type Node } from '../../../checker/index.js';
import { ask, type Handlers } from '../../../checker/kit/index.js';
import { append, beforeImages, force, isCommitted, modifications, recoverPage } from './log.js';
import { usingNodes } from './types.js';
import type { AfterDrain, Home, Page, PageRequest, Params, QueueEntry, ToDiskManager, WriteBack } from './types.js';

/** The Transaction and Recovery Managers, as the Disk Manager calls them. */
export interface Clients {
  /** `complete` is false if a node died before it answered. */
  drained(node: Node<Home>, job: Extract<AfterDrain, { tid: string }>, complete: boolean): void;
  undone(node: Node<Home>, tid: string): void;
}

export class DiskManager {
  /** §4.2.5, §4.3: without its records a page may be neither written nor passed on, so it is rebuilt from the log. */
  dropsUndrainedPage = true;

  constructor(
    protected readonly params: Params,
    private readonly clients: Clients,
  ) {}

  handlers(): Handlers<Home, ToDiskManager['type']> {
    return {
      PAGE_REQUEST: (node, { mode }, from) => this.request(node, { by: 'kernel', node: from, mode }),
      PAGE_OUT: (node, { written }, from) => this.pageOut(node, from, written),
      FLUSHED: (node, { keepsRead, written }, from) => {
        node.state.flushing.delete(from);
        if (keepsRead) node.state.readers.add(from);
        else node.state.readers.delete(from);
        if (written) this.pageOut(node, from, written);
        else this.serve(node);
      },
      QUEUE: (node, { entries }, from) => {
        this.spool(node, from, entries);
        node.state.drains.find(({ awaited }) => awaited.has(from))?.awaited.delete(from);
        this.finishDrains(node);
      },
    };
  }

  request(node: Node<Home>, request: PageRequest): void {
    node.state.requests.push(request);
    this.serve(node);
  }

  /** §5.2.4.1: fetches the queues of those of the nodes that are not known to be dead. */
  drain(node: Node<Home>, from: readonly string[], job: AfterDrain): void {
    const live = from.filter((id) => !node.state.deadNodes.has(id));
    node.state.drains.push({ ...job, awaited: ask(node, { type: 'GET_QUEUE' }, live) });
    this.finishDrains(node);
  }

  /** §5.2.4.1: a log request takes back its pin. */
  spool(node: Node<Home>, from: string, entries: readonly QueueEntry[]): void {
    for (const entry of entries) {
      if (entry.kind === 'modify') {
        // No value is written twice, so a record that has this one's value for its old value is of a later store.
        const { key, value } = entry;
        const isLate = modifications(node.disk.log).some((record) => record.key === key && record.old === value);
        node.assert('log-order', !isLate, `The record of ${key}=${value} enters the log after that of a later store.`);
        append(node, { ...entry, node: from });
      }
      if (!this.params.indivisibleModify) node.state.pins += entry.kind === 'pin' ? 1 : -1;
    }
  }

  /** §4.2.4, §4.4: the node's queues and frame are gone. */
  nodeDied(node: Node<Home>, dead: string): void {
    const { state } = node;
    const { rebuildFrom } = this.params;
    state.deadNodes.add(dead);
    state.readers.delete(dead);
    state.flushing.delete(dead);
    state.requests = state.requests.filter((request) => request.by !== 'kernel' || request.node !== dead);
    // A failed drain stays in line, so that the answers of the other nodes are not taken for those to a later one.
    const failed = state.drains.filter(({ awaited }) => awaited.delete(dead));
    for (const job of failed)
      if (job.then === 'page-out' && job.from === dead && this.dropsUndrainedPage) job.page = null;
    for (const job of failed) if (job.then === 'commit') this.clients.drained(node, job, false);
    if (state.writer === dead && rebuildFrom !== 'none') {
      state.writer = null;
      const page = this.rebuild(node, rebuildFrom === 'failed-node' ? dead : undefined);
      if (Object.keys(page).some((key) => page[key] !== node.disk.page[key])) node.reach('page-rebuilt');
      this.keep(node, page);
    }
    this.finishDrains(node);
    this.serve(node);
  }

  /** §3.1.2.2, §3.1.3. The record of the write comes after the write, and is not forced. */
  writePage(node: Node<Home>, page: Page): void {
    this.forceForPage(node);
    const stable = modifications(node.disk.log.slice(0, node.disk.log.length - node.state.unforced));
    for (const [key, value] of Object.entries(page)) {
      const isLogged = value === 0 || stable.some((record) => record.key === key && record.value === value);
      const reason = `${key}=${value} is written to disk, but its record is not in the stable log.`;
      node.assert('write-ahead', isLogged, reason);
    }
    if (this.params.tornPages) {
      node.buffer('page', page);
      node.sync();
    } else node.store('page', page);
    // A second record in a row would say nothing new, and a page that thrashes would make the log grow for ever.
    if (node.disk.log.at(-1)?.kind !== 'page-written') append(node, { kind: 'page-written' });
    node.state.held = null;
  }

  forceForPage(node: Node<Home>): void {
    force(node);
  }

  /** §5.2.4.4, §4.4. */
  queuesForPageOut(from: string): string[] {
    return this.params.drain === 'all' ? usingNodes(this.params) : [from];
  }

  private pageOut(node: Node<Home>, from: string, { page, entries }: WriteBack): void {
    node.state.writer = null;
    if (entries) this.spool(node, from, entries);
    this.drain(node, entries ? [] : this.queuesForPageOut(from), { then: 'page-out', from, page: copy(page) });
  }

  private finishDrains(node: Node<Home>): void {
    const { drains } = node.state;
    for (;;) {
      const place = drains.findIndex(({ awaited }) => awaited.size === 0);
      if (place < 0) return;
      const [job] = drains.splice(place, 1);
      if (job.then !== 'page-out') this.clients.drained(node, job, true);
      else {
        this.keep(node, job.page ?? this.rebuild(node));
        this.serve(node);
      }
    }
  }

  /** §5.2.4.1, §5.2.4.5: a pinned page is held back from the disk, but not from the kernels. */
  private keep(node: Node<Home>, page: Page): void {
    const { pins, requests } = node.state;
    const passesThrough = this.params.proposal === 'no-write-on-migrate' && requests[0]?.by === 'kernel';
    if (pins > 0 || passesThrough) node.state.held = page;
    else this.writePage(node, page);
  }

  /** §4.4, §7.4.1. The changes of transactions that are still running stand. */
  private rebuild(node: Node<Home>, only?: string): Page {
    const { log, page } = node.disk;
    const { transactions, held } = node.state;
    const isAborting = (tid: string): boolean => ['suspending', 'undoing'].includes(transactions[tid].phase);
    const stands = (tid: string): boolean => (transactions[tid] ? !isAborting(tid) : isCommitted(log, tid));
    return recoverPage(log, held ?? page, { stands, undoNewest: true, only });
  }

  /** §4.2.5: one writer or many readers. */
  private serve(node: Node<Home>): void {
    const { state } = node;
    while (state.requests.length > 0) {
      if (state.flushing.size > 0 || state.drains.some(({ then }) => then === 'page-out')) return;
      if (state.writer && state.deadNodes.has(state.writer)) return;
      const [request] = state.requests;
      const readers = [...state.readers].filter((id) => request.by !== 'kernel' || id !== request.node);
      state.flushing = new Set(state.writer ? [state.writer] : request.mode === 'write' ? readers : []);
      if (state.flushing.size > 0)
        return node.broadcast({ type: 'FLUSH', keepRead: request.mode === 'read' }, state.flushing);
      state.requests.shift();
      this.provide(node, request, state.held ?? node.disk.page);
    }
  }

  private provide(node: Node<Home>, request: PageRequest, page: Page): void {
    const { state } = node;
    if (request.by === 'shutdown') return node.observe({ kind: 'stored', values: page });
    if (request.by === 'surrogate') {
      this.keep(node, { ...page, ...beforeImages(node.disk.log, request.tid) });
      return this.clients.undone(node, request.tid);
    }
    if (request.mode === 'read') state.readers.add(request.node);
    else {
      state.readers.clear();
      state.writer = request.node;
    }
    node.send(request.node, { type: 'PAGE_DATA', mode: request.mode, page });
  }
}
