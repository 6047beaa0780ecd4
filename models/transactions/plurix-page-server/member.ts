// A node of a cluster that has a page server.

import type { Node, NodeView } from '../../../checker/index.js';
import type { Handlers } from '../../../checker/kit/index.js';
import { MemberRules, startOf } from '../base/plurix/member.js';
import { NO_CLUSTER, type Member, type Packet } from '../base/plurix/types.js';
import { reportMoment } from './history.js';
import { SERVER, type Params } from './types.js';

/** Diss §4.2, item 1: whether a page outlives a fallback. Only the first order bears the image's time. */
export function keepsPage(
  state: Member['state'],
  page: string,
  order: Packet<'RECOVER_ORDER'>,
  params: Params,
): boolean {
  if (params.drop === 'all' || order.repeated || state.pages[page].changedAt > order.t) return false;
  return params.drop === 'changed' || (state.now >= order.t && state.cluster === order.cluster - 1);
}

export class ServedMember extends MemberRules {
  constructor(
    protected override readonly params: Params,
    private readonly keeps: typeof keepsPage,
  ) {
    super(params);
  }

  override handlers(): ReturnType<MemberRules['handlers']> & Handlers<Member, 'RECOVER_ORDER'> {
    return { ...super.handlers(), RECOVER_ORDER: this.fallBack };
  }

  /** Diss §2.2.4 demands that a machine which missed the order is shut out. The cluster id of TCC §3.2 can do that. */
  override receive(node: Node<Member>, packet: Packet): void {
    const { cluster } = node.state;
    const checksId = this.params.afterFallback === 'new-cluster-id';
    if (packet.type === 'RECOVER_ORDER') {
      if (packet.cluster > cluster || !checksId) this.fallBack(node, packet);
    } else if (!checksId || cluster === NO_CLUSTER || packet.cluster === cluster || packet.type === 'ALIVE_REQUEST') {
      super.receive(node, packet);
    }
  }

  override done(node: NodeView<Member>): boolean {
    return this.hasFinished(node);
  }

  /** Diss §4.2. The history buffer goes too (FT §4.2). */
  private fallBack(node: Node<Member>, order: Packet<'RECOVER_ORDER'>): void {
    const { state } = node;
    const kept = Object.entries(state.pages).filter(([page]) => this.keeps(state, page, order, this.params));
    if (kept.length > 0) node.reach('page-kept');
    this.abort(node);
    state.pages = Object.fromEntries(kept.map(([page, held]) => [page, { ...held, hold: 'copy' }]));
    this.join(node, order);
  }

  /** FT §4.2 to §4.4. */
  protected override giveUp(node: Node<Member>): void {
    this.send(node, SERVER, { type: 'RECOVER_REQUEST' });
  }

  /** Recover requests to a dead server would go on for ever, and change nothing. */
  protected override hasStopped(node: NodeView<Member>): boolean {
    return this.hasGivenUp(node) && !node.isUp(SERVER);
  }

  /** FT §3.1. */
  protected override listeners(to: string): string[] {
    return this.params.snoop && to !== SERVER ? [to, SERVER] : [to];
  }

  protected override reportCommit(node: Node<Member>): void {
    const { cluster, now } = node.state;
    if (cluster > 0) node.reach('commit-after-fallback');
    reportMoment(node, 'stamp', { cluster, time: now });
    super.reportCommit(node);
  }

  // Diss §2.1.6 only proposes to couple a commit to its saving, and gives no rules. Here the holder keeps the token and
  // sends its pages; the server saves them and publishes the write set, which is the acknowledgement too.

  protected override useToken(node: Node<Member>): void {
    if (!this.params.coupled) return super.useToken(node);
    const { state } = node;
    this.reportWithTime(node, state.now, state.now + 1);
    node.observe({ kind: 'start-commit' });
    // A transaction in doubt is not run again.
    node.store('position', state.cursor.position + 1);
    this.want(node, 'save');
  }

  protected override request(node: Node<Member>): void {
    if (node.state.wants === 'save') this.send(node, SERVER, { type: 'SAVE', values: this.written(node) });
    else super.request(node);
  }

  protected override grant(node: Node<Member>, request: Packet<'TOKEN_REQUEST'>): void {
    if (node.state.wants !== 'save') super.grant(node, request);
  }

  /** While it holds the token, the next write set can only be its own. */
  protected override invalidate(node: Node<Member>, pages: string[]): void {
    if (node.state.wants !== 'save') return super.invalidate(node, pages);
    this.own(node, this.written(node));
    this.reportCommit(node);
    this.moveOn(node);
    this.want(node, null);
  }

  protected override abort(node: Node<Member>): void {
    if (node.state.wants === 'save') Object.assign(node.state, { accesses: [], cursor: startOf(node.disk.position) });
    super.abort(node);
  }
}
