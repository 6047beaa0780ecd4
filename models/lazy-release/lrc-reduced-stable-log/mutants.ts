import { overriding } from '../../../checker/kit/index.js';
import { Logging } from './logging.js';
import { Replay } from './recovery.js';

export const NoFlushOnGrant = overriding(Logging, { flushIfWritten() {} });
export const NoNoticeLog = overriding(Logging, {
  entryFor: (syn, time, notices) => ({ syn, time, notices: notices.map((interval) => ({ ...interval, pages: [] })) }),
});
export const UnboundedReplayFetch = overriding(Replay, { isBefore: () => true });
export const CollectionDropsDiffs = overriding(Logging, { diffsToSave: () => [] });

export const GrantBeforeFlush = overriding(Logging, (base) => ({
  flushIfWritten() {},
  grant(node, request) {
    base.grant(node, request);
    if (node.state.log.wsl) base.flush(node);
  },
}));

/** The crash takes the stable log with it. */
export const LogErased = overriding(Replay, (base) => ({
  restart(node) {
    node.store('stable', base.rules.initialStable());
    base.restart(node);
  },
}));
