import { overriding } from '../../../checker/kit/index.js';
import { boundsFor, stampOf, type Trimming } from './collection.js';
import { LazyGc } from './rules.js';

export const NoAcquireMirror = overriding(LazyGc, { mirror() {} });

export const latestCopyOnly: Partial<Trimming> = { oldestNeeded: (copies) => copies.length - 1 };

export const trimByOwnStamp: Partial<Trimming> = { diffFloor: (node) => stampOf(node)[node.index] };

export const noticeTrimMax: Partial<Trimming> = { noticeFloor: (checkpointed) => Math.max(...checkpointed) };

export const EarlyStamp = overriding(LazyGc, (base) => ({
  checkpoint(node) {
    for (const id of node.others)
      node.send(id, { type: 'BOUNDS', bounds: { ...boundsFor(node, id), stamp: node.state.time } });
    base.checkpoint(node);
  },
}));
