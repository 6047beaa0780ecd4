// A cluster with no page server, whose write sets may need several packets.

import { MemberRules } from '../base/plurix/member.js';
import type { CoreParams, Frame, MemberNode } from '../base/plurix/types.js';

export interface Params extends CoreParams {
  /** With fragments, a packet has room for one page number. */
  fragments: 'none' | 'time-per-packet' | 'first-and-last';
  /** Whether each page may start at any node, or all start with the token. */
  scatter: boolean;
  /** Whether a run may end with a node that waits for a reset. */
  mayReset: boolean;
}

export class TokenCommit extends MemberRules<Params> {
  /** FT §4.1 counts each packet as a commit. In TCC §3.1 and Diss §2.2.2, a commit under way has a time of its own. */
  protected override framesOf(pages: string[], at: number): Frame[] {
    const { fragments } = this.params;
    if (fragments === 'none' || pages.length < 2) return super.framesOf(pages, at);
    if (fragments === 'time-per-packet') return pages.flatMap((page, index) => super.framesOf([page], at + index));
    return pages.map((page, index) => {
      const last = index === pages.length - 1;
      return { at: index === 0 ? at : at + 1, next: last ? at + 2 : at + 1, pages: [page], index, last };
    });
  }

  /** Here the node would send a recover request, and wait for the page server. */
  protected override giveUp(node: MemberNode): void {
    if (this.params.mayReset) return;
    const { now, heard, held, wants } = node.state;
    const missing = heard > now || held.length > 0 ? 'a write set' : `the ${wants}`;
    node.assert('no-reset', false, `${node.id} has asked in vain for ${missing}, and needs a reset of the cluster.`);
  }
}
