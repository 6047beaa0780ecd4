import { overriding } from '../../../checker/kit/index.js';
import { AccessCountLog } from './rules.js';

export const NoFlushBeforeSend = overriding(AccessCountLog, { flushBeforeSend() {} });
export const NoAccessCount = overriding(AccessCountLog, { isDue: () => true });
export const ServeWhileRecovering = overriding(AccessCountLog, { blocks: () => false });

/** A replayed fault fetches the page as it is now. */
export const NoPageRecord = overriding(AccessCountLog, (base) => ({
  logsToReplay: (node) => ({ ...base.logsToReplay(node), pages: [] }),
  replayMiss(node, { kind: mode, key }) {
    const { number } = node.state;
    node.state.fault = { key, mode, number, arrived: null };
    base.tellHome(node, { type: 'REQUEST', key, mode, number });
  },
  blocks: ({ type }) => type === 'FORWARD',
}));

export const NoStampQuery = overriding(AccessCountLog, (base) => ({
  handlers: () => ({ ...base.handlers(), REJECT: () => {} }),
}));

/** The paper assumes reliable disks. */
export const LostStableLog = overriding(AccessCountLog, (base) => ({
  restart(node) {
    node.store('log', { after: node.disk.checkpoint.id, pages: [], losses: [] });
    base.restart(node);
  },
}));
