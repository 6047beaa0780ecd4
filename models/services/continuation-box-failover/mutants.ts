import { overriding } from '../../../checker/kit/index.js';
import { fill, settleChannels, switchBuffers } from '../base/snapshots.js';
import { Fence } from './fence.js';
import { EXTRACTION, type Extraction } from './monitor.js';
import type { Order } from './multi-tier.js';
import { EXPORTS } from './server.js';

export const NoFence = overriding(Fence, { request() {}, isAcquired: () => true });

const { planSend, findBox } = EXTRACTION;

/** The mistake that §3.6.5 itself warns of. */
export const rewindMax: Partial<Extraction> = {
  planSend: (block, lsw) => planSend({ ...block, max: Math.min(block.max, Math.max(block.una, lsw)) }, lsw),
};

export const noDiscard: Partial<Extraction> = { planSend: (block, lsw) => ({ ...planSend(block, lsw), discard: 0 }) };

export const noReceiveLog: Partial<Extraction> = { receiveLog: () => [] };

/** Not a mistake in the rules, but a fault outside §3.5.1: a node that stops takes its memory with it. */
export const powerLoss: Partial<Extraction> = { findBox: (node, id) => (node.isUp(id) ? findBox(node, id) : null) };

export const oneBuffer = {
  exports: { ...EXPORTS, 'two-buffer': [...fill((process) => process.snapshot), switchBuffers, settleChannels] },
};

export const exportLast: Order = (save, send) => [send, save];
