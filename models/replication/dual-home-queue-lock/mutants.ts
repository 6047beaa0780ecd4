// Each mutant drops one rule.

import type { Node } from '../../../checker/index.js';
import { QueueLock } from './rules.js';
import type { Member } from './types.js';

export class NoAckWait extends QueueLock {
  protected override needsAck(): boolean {
    return false;
  }
}

export class AckRequiredForEver extends QueueLock {
  protected override needsAck(): boolean {
    return true;
  }
}

export class GrabWithoutBypass extends QueueLock {
  protected override bypass(node: Node<Member>): void {
    this.grant(node, node.state.tenure!.turn, true);
  }
}

export class NoBypass extends QueueLock {
  protected override mustBypass(): boolean {
    return false;
  }
}

export class NoVectorSave extends QueueLock {
  protected override saveVector(): void {}
}
