import { copy } from '../../../checker/index.js';
import { checkpointId } from '../base/releases.js';
import { observeAs } from '../base/threads.js';
import type { Stages, Thread } from '../base/types.js';
import type { Phases } from './checkpointing.js';
import { Failover } from './rules.js';
import type { Checkpoint, Context, ServerNode, Ward } from './types.js';

export class CommitBeforeDiffs extends Failover {
  protected override order({ contexts, tentative, timestamp, committed }: Phases): Stages {
    return [contexts, timestamp, tentative, committed];
  }
}

export class OneContextBuffer extends Failover {
  protected override bufferFor(): number {
    return 0;
  }

  protected override diagnose({ buffers }: Ward, id: string): Context | undefined {
    return buffers[0]?.[id];
  }
}

export class NoUndo extends Failover {
  protected override undo(): void {}
}

export class NoRedo extends Failover {
  protected override redo(): void {}
}

export class NoSuspend extends Failover {
  protected override isSuspended(): boolean {
    return false;
  }

  /** The thread is saved as it is now, which may be later than the end of the interval. */
  protected override contextOf(node: ServerNode, { interval }: Checkpoint, id: string): Thread {
    observeAs(node, id, { kind: 'checkpoint', id: checkpointId(node.id, interval)! });
    return copy(node.state.threads[id]);
  }
}
