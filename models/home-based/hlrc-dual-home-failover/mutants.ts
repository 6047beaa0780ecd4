import { copy } from '../../../checker/index.js';
import { checkpointId, observeAs } from '../base/genima/rules.js';
import type { Stages, Thread } from '../base/genima/types.js';
import { Checkpointing, type Phases } from './checkpointing.js';
import { Recovering } from './recovery.js';
import type { Checkpoint, Context, ServerNode, Ward } from './types.js';

export class EarlyCommit extends Checkpointing {
  protected override order({ contexts, tentative, timestamp, committed }: Phases): Stages {
    return [contexts, timestamp, tentative, committed];
  }
}

export class OneBuffer extends Checkpointing {
  protected override bufferFor(): number {
    return 0;
  }

  override savedContext({ buffers }: Ward, id: string): Context | undefined {
    return buffers[0]?.[id];
  }
}

export class NoUndo extends Recovering {
  protected override undo(): void {}
}

export class NoRedo extends Recovering {
  protected override redo(): void {}
}

export class NoSuspend extends Checkpointing {
  protected override isSuspended(): boolean {
    return false;
  }

  /** The thread is saved as it is now, which may be later than the end of the interval. */
  protected override contextOf(node: ServerNode, { interval }: Checkpoint, id: string): Thread {
    observeAs(node, id, { kind: 'checkpoint', id: checkpointId(node.id, interval)! });
    return copy(node.state.threads[id]);
  }
}
