import { copy } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { OwnerTimestamps } from './rules.js';

export const TakesUndoneData = overriding(OwnerTimestamps, { wasUndone: () => false });
export const RestoreRights = overriding(OwnerTimestamps, { savePages: (pages) => copy(pages) });
export const NoStampIncrement = overriding(OwnerTimestamps, { nextStamp: (received) => received });
export const NoWaiterPolicy = overriding(OwnerTimestamps, { interruptMiss() {} });

export const NoReadEdge = overriding(OwnerTimestamps, (base) => ({
  recordDependency(node, data) {
    if (data.mode === 'write') base.recordDependency(node, data);
  },
}));

/** §4.4 has a writer's supplier go to read-only, "ignoring invalidations". Here no invalidation follows. */
export const SupplierKeepsCopy = overriding(OwnerTimestamps, (base) => ({
  giveUp(page, mode) {
    base.giveUp(page, mode);
    page.right = 'read';
  },
}));

export const UnknownCopysetIsEmpty = overriding(OwnerTimestamps, (base) => ({
  readers: (node, copyset) => base.readers(node, copyset ?? []),
}));

/** The saved program is inside a miss, and goes on waiting for its reply when it is restored. */
export const CheckpointInsideMiss = overriding(OwnerTimestamps, (base) => ({
  mayCheckpoint: ({ state }) => state.own.changed || state.fault !== null,
  snapshot: (node) => ({ ...base.snapshot(node), fault: copy(node.state.fault) }),
  rollBack(node, to) {
    base.rollBack(node, to);
    node.state.fault = copy(node.disk.checkpoints[to].fault ?? null);
  },
}));
