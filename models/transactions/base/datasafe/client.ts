// A node's transactions: workspaces (§1.2.2, §2.4), coherency (§4), and the steps of a commit that need no disk (§3.1).

import { byKey, keysOf, writtenValue, type Access, type Vector } from '../../../../checker/kit/index.js';
import type { Host, HostAction, HostHandlers, HostView } from '../hosts.js';
import { reportAccesses, transactionName } from '../transactions.js';
import { xor, type Layout, type Page, type Pages } from './pages.js';
import type { ReportTime } from './server.js';
import { SERVER, type Client, type CoreParams, type Summary, type Thread, type ToClient } from './types.js';

export type ClientNode = Host<Client>;

export class ClientRules {
  constructor(
    protected readonly layout: Layout,
    protected readonly params: CoreParams,
    private readonly reportTime?: ReportTime,
  ) {}

  initialState(): Client['state'] {
    return { reference: {}, invalid: new Set(), open: [], next: 0, waiting: null, latestStart: [] };
  }

  actions(): Record<string, HostAction<Client>> {
    return { start: { when: (node) => node.state.waiting === null && this.mayBegin(node), run: this.proceed } };
  }

  done(node: HostView<Client>): boolean {
    return node.state.open.length === 0 && !node.hasOperation(node.state.next);
  }

  /** Each message is the reply that a transaction waits for. */
  handlers(): HostHandlers<Client, ToClient> {
    const resuming =
      <Reply>(handle: (node: ClientNode, thread: Thread, reply: Reply) => void) =>
      (node: ClientNode, reply: Reply): void => {
        const thread = this.waitingThread(node);
        node.state.waiting = null;
        handle(node, thread, reply);
        this.proceed(node);
      };
    return {
      BEGIN_REPLY: resuming((node, thread, { stale, time }) => {
        thread.start = node.state.latestStart = time;
        this.invalidate(node, stale);
      }),
      PAGE: resuming((node, thread, { page, contents }) => {
        this.refresh(node, page, contents);
        this.operate(node, thread);
      }),
      STAMP_REPLY: resuming((node, thread, { time }) => {
        this.completeCommit(node, thread, time);
        this.distribute(node, this.deltasOf(node, thread), time);
        this.finish(node, thread);
        // §1.2.2, on this node only (§2.4).
        for (const [page, contents] of Object.entries(thread.workspace)) this.replaceReference(node, page, contents);
      }),
      REFUSED: resuming((node, thread) => this.refused(node, thread)),
    };
  }

  waitingThread({ state }: ClientNode): Thread {
    return state.open.find(({ position }) => position === state.waiting)!;
  }

  protected mayBegin(node: HostView<Client>): boolean {
    return node.state.open.length < this.params.concurrent && node.hasOperation(node.state.next);
  }

  /**
   * Runs operations until one has to wait, with a possible switch before each (§5.1). Only a reply changes what they
   * see, and the links can delay what they send, so nothing is lost by taking them in one step.
   */
  protected proceed(node: ClientNode): void {
    const { state } = node;
    while (state.waiting === null) {
      const positions = [...state.open.map(({ position }) => position), ...(this.mayBegin(node) ? [state.next] : [])];
      if (positions.length === 0) return;
      const names = positions.map((position) => transactionName(node, position));
      const thread = state.open.at(names.length === 1 ? 0 : names.indexOf(node.choose(names)));
      if (thread) this.operate(node, thread);
      else this.begin(node);
    }
  }

  /** §4, "Send invalidation request". */
  private begin(node: ClientNode): void {
    const { state } = node;
    const position = (state.waiting = state.next++);
    // A program is chosen in order, and the next transaction may begin before this one's first access.
    if (this.params.concurrent > 1) node.operation(position);
    state.open.push({ position, start: [], accesses: [], workspace: {} });
    const transaction = transactionName(node, position);
    node.send(SERVER, { type: 'BEGIN', transaction, cached: Object.keys(state.reference).sort() });
  }

  /** §4, "Invalidate cache". */
  invalidate(node: ClientNode, stale: readonly string[]): void {
    for (const page of stale) node.state.invalid.add(page);
    if (stale.length > 0) node.reach('invalidation');
  }

  private operate(node: ClientNode, thread: Thread): void {
    const { accesses, end } = node.operation(thread.position);
    if (thread.accesses.length < accesses.length) return this.access(node, thread, accesses[thread.accesses.length]);
    if (end === 'abort') return this.abort(node, thread);
    if (Object.keys(thread.workspace).length > 0) return this.commit(node, thread);
    node.send(SERVER, { type: 'READ_ONLY', summary: this.summaryOf(node, thread), start: thread.start });
    this.finish(node, thread);
  }

  /** §1.2.2: the first write copies the reference page. */
  private access(node: ClientNode, thread: Thread, { kind, key }: Access): void {
    const { reference, invalid } = node.state;
    const page = this.layout.pageOf(key);
    if (!(page in thread.workspace) && (!(page in reference) || invalid.has(page)))
      return this.fault(node, thread, page);
    const seen = thread.workspace[page] ?? reference[page];
    const value = kind === 'read' ? seen[key] : writtenValue(node, thread.position);
    if (kind === 'write') thread.workspace[page] = { ...seen, [key]: value };
    thread.accesses.push({ kind, key, value });
  }

  /** §4, "Request page". */
  private fault(node: ClientNode, thread: Thread, page: string): void {
    const time = this.params.quoteLatestStart ? node.state.latestStart : thread.start;
    node.state.waiting = thread.position;
    node.send(this.layout.masterOf(page), { type: 'FETCH', page, need: time[this.layout.homeOf(page)] });
  }

  /** §4, "Update page". */
  refresh(node: ClientNode, page: string, contents: Page): void {
    this.replaceReference(node, page, contents);
    node.state.invalid.delete(page);
  }

  /** Keeps the invariant of §1.2.2: a workspace page differs from the reference page by its own writes alone. */
  private replaceReference(node: ClientNode, page: string, contents: Page): void {
    const { reference, open } = node.state;
    for (const { workspace } of open.filter((thread) => page in thread.workspace)) {
      workspace[page] = xor(workspace[page], xor(reference[page], contents));
      node.reach('workspace-patched');
    }
    reference[page] = contents;
  }

  private summaryOf(node: ClientNode, { position, accesses }: Thread): Summary {
    return { transaction: transactionName(node, position), accesses };
  }

  /** §3.1, "Create log". */
  deltasOf(node: ClientNode, { workspace }: Thread): Pages {
    return byKey(Object.keys(workspace).sort(), (page) => xor(workspace[page], node.state.reference[page]));
  }

  /** §3.1, "Send timestamp request". */
  protected commit(node: ClientNode, thread: Thread): void {
    const deltas = this.deltasOf(node, thread);
    const changed = Object.values(deltas).flatMap((delta) => Object.keys(delta).filter((key) => delta[key] !== 0));
    const foreign = changed.find((key) => !keysOf(thread, 'write').includes(key));
    const summary = this.summaryOf(node, thread);
    const reason = `The delta of ${summary.transaction} changes ${foreign}, which it never wrote.`;
    node.assert('own-deltas', !foreign, reason);
    node.state.waiting = thread.position;
    node.send(SERVER, { type: 'STAMP', pages: Object.keys(deltas), summary });
  }

  protected completeCommit(node: ClientNode, thread: Thread, time: Vector): void {
    this.reportCommit(node, thread, time);
  }

  reportCommit(node: ClientNode, thread: Thread, time: Vector): void {
    reportAccesses(node, thread.accesses);
    this.reportTime?.(node, time, this.layout.homesOf(Object.keys(thread.workspace)));
    node.observe({ kind: 'commit' });
  }

  /** §3.1, "Distribute deltas". */
  distribute(node: ClientNode, all: Pages, time: Vector): void {
    const { layout } = this;
    for (const home of layout.homesOf(Object.keys(all))) {
      const deltas = Object.fromEntries(Object.entries(all).filter(([page]) => layout.homeOf(page) === home));
      node.send(layout.masters[home], { type: 'UPDATE', number: time[home], deltas });
    }
  }

  protected refused(node: ClientNode, thread: Thread): void {
    node.reach('conflict');
    this.abort(node, thread);
  }

  /** §1.2.2: updates are discarded. */
  abort(node: ClientNode, thread: Thread): void {
    reportAccesses(node, thread.accesses);
    node.observe({ kind: 'abort' });
    this.finish(node, thread);
  }

  protected finish({ state }: ClientNode, thread: Thread): void {
    state.open = state.open.filter((other) => other !== thread);
    if (state.open.length === 0) state.latestStart = [];
  }
}
