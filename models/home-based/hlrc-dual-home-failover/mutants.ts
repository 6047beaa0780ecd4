import { copy } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { checkpointId, observeAs } from '../base/genima/rules.js';
import { Checkpointing } from './checkpointing.js';
import { Recovering } from './recovery.js';

export const EarlyCommit = overriding(Checkpointing, {
  order: ({ contexts, tentative, timestamp, committed }) => [contexts, timestamp, tentative, committed],
});
export const OneBuffer = overriding(Checkpointing, {
  bufferFor: () => 0,
  savedContext: ({ buffers }, id) => buffers[0]?.[id],
});
export const NoUndo = overriding(Recovering, { undo() {} });
export const NoRedo = overriding(Recovering, { redo() {} });

export const NoSuspend = overriding(Checkpointing, {
  isSuspended: () => false,
  /** The thread is saved as it is now, which may be later than the end of the interval. */
  contextOf(node, { interval }, id) {
    observeAs(node, id, { kind: 'checkpoint', id: checkpointId(node.id, interval)! });
    return copy(node.state.threads[id]);
  },
});
