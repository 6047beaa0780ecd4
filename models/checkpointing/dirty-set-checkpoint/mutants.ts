// Each mutant drops one rule.

import { Coherence } from './coherence.js';
import { Sessions } from './sessions.js';
import type { Site } from './types.js';

export class NoDependency extends Coherence {
  protected override link(): void {}
}

export class ReceiverOnly extends Coherence {
  protected override sent(): void {}
}

export class NoDrain extends Sessions {
  protected override isDrained(node: Site): boolean {
    return node.state.repairs.size === 0 || super.isDrained(node);
  }
}

export class NoTableRebuild extends Sessions {
  protected override rebuildTable(): void {}
}

export class KeepCopies extends Sessions {
  protected override dropCopiesFrom(): void {}
}
