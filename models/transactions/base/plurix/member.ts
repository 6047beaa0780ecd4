// A node of the cluster. It runs one transaction at a time on cached pages, and the first to commit wins.

import type { Node, NodeView } from '../../../../checker/index.js';
import { byKey, countRestart, dispatch, writtenValue } from '../../../../checker/kit/index.js';
import type { Access, Actions } from '../../../../checker/kit/index.js';
import { reportAccesses } from '../transactions.js';
import { initialStation, isWaiting, StationRules } from './station.js';
import { NO_CLUSTER, TIME, type Frame, type Member, type Packet } from './types.js';

export function initialMember(hasToken: boolean, owned: readonly string[]): Member['state'] {
  const pages = byKey(owned, () => ({ value: 0, changedAt: 0, hold: 'owner' as const }));
  return { ...initialStation(hasToken), pages, cursor: startOf(0), accesses: [] };
}

export function startOf(position: number): Member['state']['cursor'] {
  return { position, done: 0, attempt: 0 };
}

export class MemberRules extends StationRules {
  /** A step sends one frame, but for a write set in fragments, so a crash inside it is a crash before or after it. */
  readonly crashes = { points: 'steps' } as const;

  initialState(): Member['state'] {
    return initialMember(false, []);
  }

  initialDisk(): Member['disk'] {
    return { position: 0, boots: 0 };
  }

  override actions(): Actions<Member> {
    const canRun = (node: NodeView<Member>): boolean => !isWaiting(node.state) && !this.hasFinished(node);
    return { run: { when: canRun, run: this.run }, ...super.actions() };
  }

  done(node: NodeView<Member>): boolean {
    return this.hasFinished(node) || this.hasGivenUp(node);
  }

  protected hasFinished(node: NodeView<Member>): boolean {
    return !isWaiting(node.state) && !node.hasOperation(node.state.cursor.position);
  }

  /** FT §2.2, TCC §3.2. */
  private run(node: Node<Member>): void {
    const next = this.nextAccess(node);
    if (next && next.key in node.state.pages) this.use(node, next.key);
    else if (next) this.want(node, 'page');
    else if (node.operation(node.state.cursor.position).end === 'commit') this.finish(node);
    else {
      this.abort(node);
      this.moveOn(node);
    }
  }

  /** The accesses that come next to one page. A written page counts as read (Diss §2.1.3). */
  private use(node: Node<Member>, key: string): void {
    const { state } = node;
    if (!state.accesses.some((access) => access.key === key))
      state.accesses.push({ kind: 'read', key, value: state.pages[key].value });
    for (let next = this.nextAccess(node); next?.key === key; next = this.nextAccess(node)) {
      if (next.kind === 'write') state.accesses.push({ ...next, value: writtenValue(node, state.cursor.position) });
      state.cursor.done++;
    }
  }

  private nextAccess(node: Node<Member>): Access | undefined {
    const { position, done } = node.state.cursor;
    return node.operation(position).accesses[done];
  }

  written({ state }: Node<Member>): Record<string, number> {
    const writes = state.accesses.filter(({ kind }) => kind === 'write');
    return Object.fromEntries(writes.map(({ key, value }) => [key, value]));
  }

  /** Diss §2.2.1, §2.2.6. */
  private finish(node: Node<Member>): void {
    const { state } = node;
    const isLocal = Object.keys(this.written(node)).every((page) => state.pages[page]?.hold === 'exclusive');
    if (this.params.localCommit && isLocal) this.commitLocally(node);
    else if (state.hasToken) this.useToken(node);
    else this.want(node, 'token');
  }

  /** FT §2.2, TCC §3.2. */
  protected override useToken(node: Node<Member>): void {
    const { state } = node;
    const [before, written] = [state.now, this.written(node)];
    this.publish(node, this.framesOf(Object.keys(written), before));
    this.own(node, written);
    this.reportWithTime(node, before, state.now);
    this.reportCommit(node);
    this.moveOn(node);
  }

  /** FT §4.1 counts each packet as a commit. In TCC §3.1 and Diss §2.2.2, a commit under way has a time of its own. */
  private framesOf(pages: string[], at: number): Frame[] {
    const { fragments = 'none' } = this.params;
    if (fragments === 'none' || pages.length < 2) return [{ at, next: at + 1, pages, index: 0, last: true }];
    if (fragments === 'time-per-packet') return pages.flatMap((page, index) => this.framesOf([page], at + index));
    return pages.map((page, index) => {
      const last = index === pages.length - 1;
      return { at: index === 0 ? at : at + 1, next: last ? at + 2 : at + 1, pages: [page], index, last };
    });
  }

  /**
   * A commit with the token also reads and writes the logical time, as though that were a page. A serial order of the
   * transactions with that page is then one in the order of their commit numbers.
   */
  protected reportWithTime(node: Node<Member>, before: number, after: number): void {
    reportAccesses(node, node.state.accesses);
    node.observe({ kind: 'read', key: TIME, value: before });
    node.observe({ kind: 'write', key: TIME, value: after });
  }

  protected own({ state }: Node<Member>, written: Record<string, number>): void {
    const hold = this.params.localCommit ? 'exclusive' : 'owner';
    for (const [page, value] of Object.entries(written)) state.pages[page] = { value, changedAt: state.now, hold };
  }

  /** Diss §2.2.6. */
  private commitLocally(node: Node<Member>): void {
    for (const [page, value] of Object.entries(this.written(node))) {
      node.reach('local-write');
      node.state.pages[page].value = value;
    }
    reportAccesses(node, node.state.accesses);
    this.reportCommit(node);
    this.moveOn(node);
  }

  protected reportCommit(node: Node<Member>): void {
    if (node.disk.boots > 0) node.reach('commit-after-reboot');
    node.observe({ kind: 'commit' });
  }

  protected moveOn(node: Node<Member>): void {
    const { state } = node;
    state.cursor = startOf(state.cursor.position + 1);
    state.accesses = [];
    node.store('position', state.cursor.position);
  }

  /**
   * TCC §2.2: no packet is sent. Diss §2.1.7 promises even a doomed transaction a consistent view, so what it read of
   * several pages is judged as a read-only transaction.
   */
  protected abort(node: Node<Member>): void {
    const { state } = node;
    const reads = state.accesses.filter(({ kind }) => kind === 'read');
    if (reads.length > 1) {
      reportAccesses(node, reads);
      this.reportCommit(node);
    }
    state.accesses = [];
    state.cursor = startOf(state.cursor.position);
    this.want(node, null);
  }

  /** TCC §2.2. */
  protected override invalidate(node: Node<Member>, pages: string[]): void {
    if (this.conflicts(node, pages)) {
      node.reach('conflict');
      this.abort(node);
    }
    for (const page of pages) delete node.state.pages[page];
  }

  conflicts({ state }: Node<Member>, pages: string[]): boolean {
    return state.accesses.some(({ key }) => pages.includes(key));
  }

  /** TCC §3.2, Diss §2.1.5, §2.2.6. */
  protected override serve(node: Node<Member>, page: string, to: string): void {
    const held = node.state.pages[page];
    if (!held || held.hold === 'copy') return;
    held.hold = 'owner';
    const value = this.valueToServe(node, page);
    this.transmit(node, this.listeners(to), { type: 'PAGE_DATA', page, value, changedAt: held.changedAt });
  }

  /** Who gets a page that is sent to this station. */
  protected listeners(to: string): string[] {
    return [to];
  }

  valueToServe({ state }: Node<Member>, page: string): number {
    return state.pages[page].value;
  }

  protected override install(node: Node<Member>, { page, value, changedAt }: Packet<'PAGE_DATA'>): void {
    const { state } = node;
    if (state.wants !== 'page' || this.nextAccess(node)?.key !== page) return;
    state.pages[page] = { value, changedAt, hold: 'copy' };
    this.want(node, null);
    if (!isWaiting(state)) this.use(node, page);
  }

  protected override request(node: Node<Member>): void {
    if (node.state.wants === 'time') this.broadcast(node, { type: 'ALIVE_REQUEST' });
    else this.broadcast(node, { type: 'PAGE_REQUEST', page: this.nextAccess(node)!.key });
  }

  protected override boot({ disk }: Node<Member>): number {
    return this.params.grantee === 'address' ? 0 : disk.boots;
  }

  /** Here the node would send a recover request, and wait for a page server. */
  protected override giveUp(node: Node<Member>): void {
    if (this.params.mayReset) return;
    const { now, heard, held, wants } = node.state;
    const missing = heard > now || held.length > 0 ? 'a write set' : `the ${wants}`;
    node.assert('no-reset', false, `${node.id} has asked in vain for ${missing}, and needs a reset of the cluster.`);
  }

  protected override isDue(node: NodeView<Member>): boolean {
    return super.isDue(node) && !this.hasStopped(node);
  }

  /** With nobody left to ask, its timer stops. */
  protected hasStopped(node: NodeView<Member>): boolean {
    return this.hasGivenUp(node);
  }

  /** FT §4.3, TCC §3.2. */
  restart(node: Node<Member>): void {
    node.state = { ...initialMember(false, []), cluster: NO_CLUSTER, cursor: startOf(node.disk.position) };
    countRestart(node, 'boots');
    this.want(node, 'time');
  }

  /** TCC §3.2, Diss §2.2.5: a booting node takes its time from an alive acknowledge. */
  receive(node: Node<Member>, packet: Packet): void {
    if (node.state.cluster !== NO_CLUSTER) dispatch(this, node, packet, packet.from);
    else if (packet.type === 'ALIVE_ACK') this.join(node, packet);
  }

  protected join(node: Node<Member>, { cluster, t }: Packet): void {
    Object.assign(node.state, initialStation(false), { cluster, now: t, heard: t });
  }
}
