// The other way to order diffs before fetches: an interval ends only once its diffs have been acknowledged.

import type { Acquire, Barrier, Release } from '../../../checker/kit/index.js';
import { Hlrc } from '../base/hlrc/rules.js';
import type { Message, PeerHandlers, PeerNode } from '../base/hlrc/types.js';

export class AcknowledgedDiffs extends Hlrc {
  override handlers(): PeerHandlers & { ACK(node: PeerNode): void } {
    const plain = super.handlers();
    return {
      ...plain,
      DIFFS(node, diffs, from) {
        plain.DIFFS(node, diffs, from);
        node.send(from, { type: 'ACK' });
      },
      ACK({ state }) {
        if (--state.unacknowledged === 0) state.waiting = null;
      },
    };
  }

  protected override post(node: PeerNode, to: string, message: Message): void {
    if (message.type === 'DIFFS') node.state.unacknowledged++;
    super.post(node, to, message);
  }

  protected override synchronise(node: PeerNode, operation: Acquire | Release | Barrier): void {
    this.flush(node);
    if (node.state.unacknowledged > 0) node.state.waiting = 'acknowledgements';
    else super.synchronise(node, operation);
  }

  /** No notice can overtake its diff, so versions need no test. */
  override satisfies(): boolean {
    return true;
  }
}
