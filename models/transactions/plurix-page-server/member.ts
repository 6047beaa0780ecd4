// A node of a cluster that has a page server.

import { MemberRules } from '../base/plurix/member.js';
import { reportAccesses, reportCommitNumber } from '../base/plurix/observations.js';
import { NO_CLUSTER, type MemberNode, type Packet } from '../base/plurix/types.js';
import { cursorAt } from '../../shared/transaction-programs.js';
import { reportStamp } from './history.js';
import { SERVER, type Params } from './types.js';

export class ServedMember extends MemberRules<Params> {
  /** Diss §2.2.4 demands that a machine which missed the order is shut out. The cluster id of TCC §3.2 can do that. */
  override receive(node: MemberNode, packet: Packet, from: string): void {
    const { cluster } = node.state;
    const checksId = this.params.afterFallback === 'new-cluster-id';
    if (packet.type === 'RECOVER_ORDER') {
      if (packet.cluster > cluster || !checksId) this.fallBack(node, packet);
    } else if (!checksId || cluster === NO_CLUSTER || packet.cluster === cluster || packet.type === 'ALIVE_REQUEST') {
      super.receive(node, packet, from);
    }
  }

  /** Diss §4.2. The history buffer goes too (FT §4.2). */
  protected fallBack(node: MemberNode, order: Packet<'RECOVER_ORDER'>): void {
    const { state } = node;
    const kept = Object.entries(state.pages).filter(([page]) => this.keeps(node, page, order));
    if (kept.length > 0) node.reach('page-kept');
    this.abort(node);
    state.pages = Object.fromEntries(kept.map(([page, held]) => [page, { ...held, hold: 'copy' }]));
    this.join(node, order);
  }

  /** Diss §4.2, item 1. Only the first order bears the image's time. */
  protected keeps({ state }: MemberNode, page: string, order: Packet<'RECOVER_ORDER'>): boolean {
    const { drop } = this.params;
    if (drop === 'all' || order.repeated || state.pages[page].changedAt > order.t) return false;
    return drop === 'changed' || (state.now >= order.t && state.cluster === order.cluster - 1);
  }

  /** FT §4.2 to §4.4. */
  protected override giveUp(node: MemberNode): void {
    this.send(node, SERVER, { type: 'RECOVER_REQUEST' });
  }

  /** FT §3.1. */
  protected override listeners(to: string): string[] {
    return this.params.snoop && to !== SERVER ? [to, SERVER] : [to];
  }

  protected override reportCommit(node: MemberNode): void {
    const { cluster, now } = node.state;
    if (cluster > 0) node.reach('commit-after-fallback');
    reportStamp(node, { cluster, time: now });
    super.reportCommit(node);
  }
}

/**
 * Diss §2.1.6 only proposes to couple a commit to its saving, and gives no rules. Here the holder keeps the token and
 * sends its pages; the server saves them and publishes the write set, which is the acknowledgement too.
 */
export class CoupledMember extends ServedMember {
  protected override useToken(node: MemberNode): void {
    const { state } = node;
    reportAccesses(node, state.accesses);
    reportCommitNumber(node, state.now, state.now + 1);
    node.observe({ kind: 'start-commit' });
    // A transaction in doubt is not run again.
    node.store('position', state.cursor.position + 1);
    this.want(node, 'save');
  }

  protected override request(node: MemberNode): void {
    if (node.state.wants === 'save') this.send(node, SERVER, { type: 'SAVE', values: this.written(node) });
    else super.request(node);
  }

  protected override grant(node: MemberNode, id: string, boot: number): void {
    if (node.state.wants !== 'save') super.grant(node, id, boot);
  }

  /** While it holds the token, the next write set can only be its own. */
  protected override invalidate(node: MemberNode, pages: string[]): void {
    if (node.state.wants !== 'save') return super.invalidate(node, pages);
    this.own(node, this.written(node));
    this.reportCommit(node);
    this.moveOn(node);
    this.want(node, null);
  }

  protected override abort(node: MemberNode): void {
    if (node.state.wants === 'save') Object.assign(node.state, { accesses: [], cursor: cursorAt(node.disk.position) });
    super.abort(node);
  }
}
