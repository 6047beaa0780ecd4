// Each mutant drops one rule.

import type { Data } from '../base/lazy-commit/types.js';
import { AckCounter, type TransportNode } from './rules.js';

export class ReplyWithoutPac extends AckCounter {
  protected override mayReply(): boolean {
    return true;
  }
}

export class AckBeforeLog extends AckCounter {
  protected override accept(node: TransportNode, data: Data, from: string): void {
    super.acknowledge(node, data, from);
    super.accept(node, data, from);
  }

  protected override acknowledge(): void {}
}

export class NoForcedCheckpoint extends AckCounter {
  protected override forceCheckpoint(): void {}
}

export class NoCounterCarry extends AckCounter {
  protected override onPermanent(node: TransportNode): void {
    node.state.transit.cac = 0;
  }
}

export class NoRsnFilter extends AckCounter {
  protected override predatesRecovery(): boolean {
    return false;
  }
}
