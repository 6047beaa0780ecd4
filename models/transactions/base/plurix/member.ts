// A node of the cluster. It runs one transaction at a time on cached pages, and the first to commit wins.

import type { NodeView } from '../../../../checker/index.js';
import type { Access } from '../../../shared/registers.js';
import { afterAccess, attemptValue, cursorAt, hasTransaction, nextStep } from '../../../shared/transaction-programs.js';
import { reportAccesses, reportCommitNumber } from './observations.js';
import { initialStation, isWaiting, StationRules } from './station.js';
import {
  NO_CLUSTER,
  type CoreParams,
  type Frame,
  type Member,
  type MemberDisk,
  type MemberNode,
  type MemberState,
  type Packet,
} from './types.js';

export function initialMember(hasToken: boolean, owned: readonly string[]): Member['state'] {
  const pages = Object.fromEntries(owned.map((page) => [page, { value: 0, changedAt: 0, hold: 'owner' as const }]));
  return { ...initialStation(hasToken), pages, cursor: cursorAt(0), accesses: [] };
}

export abstract class MemberRules<Params extends CoreParams = CoreParams> extends StationRules<
  MemberState,
  MemberDisk,
  Params
> {
  canRun(node: NodeView<Member>): boolean {
    return !isWaiting(node.state) && hasTransaction(node, node.state.cursor);
  }

  isDone(node: NodeView<Member>): boolean {
    return !isWaiting(node.state) && !hasTransaction(node, node.state.cursor);
  }

  /** FT §2.2, TCC §3.2. */
  run(node: MemberNode): void {
    const { state } = node;
    const next = nextStep(node, state.cursor);
    if (next === 'commit') this.finish(node);
    else if (next === 'abort') {
      this.abort(node);
      this.moveOn(node);
    } else if (next.key in state.pages) this.use(node, next.key);
    else this.want(node, 'page');
  }

  /** The accesses that come next to one page. A written page counts as read (Diss §2.1.3). */
  private use(node: MemberNode, key: string): void {
    const { state } = node;
    if (!state.accesses.some((access) => access.key === key))
      state.accesses.push({ kind: 'read', key, value: state.pages[key].value });
    for (let next = this.nextAccess(node); next?.key === key; next = this.nextAccess(node)) {
      if (next.kind === 'write') state.accesses.push({ ...next, value: attemptValue(node, state.cursor) });
      state.cursor = afterAccess(state.cursor);
    }
  }

  private nextAccess(node: MemberNode): Access | undefined {
    const next = nextStep(node, node.state.cursor);
    return typeof next === 'string' ? undefined : next;
  }

  protected written({ state }: MemberNode): Record<string, number> {
    return Object.fromEntries(
      state.accesses.flatMap(({ kind, key, value }) => (kind === 'write' ? [[key, value]] : [])),
    );
  }

  /** Diss §2.2.1, §2.2.6. */
  private finish(node: MemberNode): void {
    const { state } = node;
    const isLocal = Object.keys(this.written(node)).every((page) => state.pages[page]?.hold === 'exclusive');
    if (this.params.localCommit && isLocal) this.commitLocally(node);
    else if (state.hasToken) this.useToken(node);
    else this.want(node, 'token');
  }

  /** FT §2.2, TCC §3.2. */
  protected override useToken(node: MemberNode): void {
    const { state } = node;
    const [before, written] = [state.now, this.written(node)];
    this.publish(node, this.framesOf(Object.keys(written), before));
    this.own(node, written);
    reportAccesses(node, state.accesses);
    reportCommitNumber(node, before, state.now);
    this.reportCommit(node);
    this.moveOn(node);
  }

  protected framesOf(pages: string[], at: number): Frame[] {
    return [{ at, next: at + 1, pages, index: 0, last: true }];
  }

  protected own({ state }: MemberNode, written: Record<string, number>): void {
    const hold = this.params.localCommit ? 'exclusive' : 'owner';
    for (const [page, value] of Object.entries(written)) state.pages[page] = { value, changedAt: state.now, hold };
  }

  /** Diss §2.2.6. */
  private commitLocally(node: MemberNode): void {
    for (const [page, value] of Object.entries(this.written(node))) {
      node.reach('local-write');
      node.state.pages[page].value = value;
    }
    reportAccesses(node, node.state.accesses);
    this.reportCommit(node);
    this.moveOn(node);
  }

  protected reportCommit(node: MemberNode): void {
    if (node.disk.boots > 0) node.reach('commit-after-reboot');
    node.observe({ kind: 'commit' });
  }

  protected moveOn(node: MemberNode): void {
    const { state } = node;
    state.cursor = cursorAt(state.cursor.position + 1);
    state.accesses = [];
    node.store('position', state.cursor.position);
  }

  /**
   * TCC §2.2: no packet is sent. Diss §2.1.7 promises even a doomed transaction a consistent view, so what it read of
   * several pages is judged as a read-only transaction.
   */
  protected abort(node: MemberNode): void {
    const { state } = node;
    const reads = state.accesses.filter(({ kind }) => kind === 'read');
    if (reads.length > 1) {
      reportAccesses(node, reads);
      this.reportCommit(node);
    }
    state.accesses = [];
    state.cursor = cursorAt(state.cursor.position);
    this.want(node, null);
  }

  /** TCC §2.2. */
  protected override invalidate(node: MemberNode, pages: string[]): void {
    if (this.conflicts(node, pages)) {
      node.reach('conflict');
      this.abort(node);
    }
    for (const page of pages) delete node.state.pages[page];
  }

  protected conflicts({ state }: MemberNode, pages: string[]): boolean {
    return state.accesses.some(({ key }) => pages.includes(key));
  }

  /** TCC §3.2, Diss §2.1.5, §2.2.6. */
  protected override serve(node: MemberNode, page: string, to: string): void {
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

  protected valueToServe({ state }: MemberNode, page: string): number {
    return state.pages[page].value;
  }

  protected override install(node: MemberNode, { page, value, changedAt }: Packet<'PAGE_DATA'>): void {
    const { state } = node;
    if (state.wants !== 'page' || this.nextAccess(node)?.key !== page) return;
    state.pages[page] = { value, changedAt, hold: 'copy' };
    this.want(node, null);
    if (!isWaiting(state)) this.use(node, page);
  }

  protected override request(node: MemberNode): void {
    if (node.state.wants === 'time') this.broadcast(node, { type: 'ALIVE_REQUEST' });
    else this.broadcast(node, { type: 'PAGE_REQUEST', page: this.nextAccess(node)!.key });
  }

  protected override boot({ disk }: MemberNode): number {
    return this.params.grantee === 'address' ? 0 : disk.boots;
  }

  /** FT §4.3, TCC §3.2. */
  reboot(node: MemberNode): void {
    node.state = { ...initialMember(false, []), cluster: NO_CLUSTER, cursor: cursorAt(node.disk.position) };
    node.store('boots', node.disk.boots + 1);
    this.want(node, 'time');
  }

  /** TCC §3.2, Diss §2.2.5: a booting node takes its time from an alive acknowledge. */
  override receive(node: MemberNode, packet: Packet, from: string): void {
    if (node.state.cluster !== NO_CLUSTER) super.receive(node, packet, from);
    else if (packet.type === 'ALIVE_ACK') this.join(node, packet);
  }

  protected join(node: MemberNode, { cluster, t }: Packet): void {
    Object.assign(node.state, initialStation(false), { cluster, now: t, heard: t });
  }
}
