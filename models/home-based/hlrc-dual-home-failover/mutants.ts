import { copy } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { checkpointId, observeAs } from '../base/genima/rules.js';
import type { Thread } from '../base/genima/types.js';
import { Checkpointing } from './checkpointing.js';
import { Recovering } from './recovery.js';
import type { Checkpoint, ServerNode } from './types.js';

export const EarlyCommit = overriding(Checkpointing, {
  order: ({ contexts, tentative, timestamp, committed }) => [contexts, timestamp, tentative, committed],
});
export const OneBuffer = overriding(Checkpointing, {
  bufferFor: () => 0,
  savedContext: ({ buffers }, id) => buffers[0]?.[id],
});
export const NoUndo = overriding(Recovering, { undo() {} });
export const NoRedo = overriding(Recovering, { redo() {} });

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
