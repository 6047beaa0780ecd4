import { overriding } from '../../../checker/kit/index.js';
import { reportAccesses } from '../base/transactions.js';
import { KeeperRules } from './keeper.js';
import { LoggerRules } from './logger.js';

export const MapBeforeLogWrite = overriding(LoggerRules, { awaitLogWrite() {} });
export const NoRedoFilter = overriding(KeeperRules, { isNew: () => true });
export const NoShadow = overriding(KeeperRules, { saveShadow() {} });
export const KeepUpdateArray = overriding(KeeperRules, { reinitialiseShadowFile() {} });

/** The node sends the reply on to itself, so that other steps can come between the updates and the commit. */
export const UpdateBeforeCommitPoint = overriding(LoggerRules, (base) => ({
  handlers: () => ({
    ...base.handlers(),
    STAMP_REPLY: (node, reply, from) => {
      if (from === node.id) return base.handlers().STAMP_REPLY(node, reply, from);
      const thread = base.waitingThread(node);
      reportAccesses(node, thread.accesses);
      node.observe({ kind: 'start-commit' });
      base.distribute(node, base.deltasOf(node, thread), reply.time);
      node.send(node.id, reply);
    },
  }),
  reportCommit: (node) => node.observe({ kind: 'commit' }),
  distribute() {},
}));

export const NotifyBeforeWrite = overriding(KeeperRules, (base) => ({
  overwrite(node, writing) {
    base.overwrite(node, writing);
    base.notify(node, writing);
  },
  notify() {},
}));

export const WriteBackWhileReceiving = overriding(KeeperRules, (base) => ({
  mayDrain: (node) => node.state.phase === 'receiving' || base.mayDrain(node),
}));

export const ForgetLateSources = overriding(KeeperRules, (base) => ({
  complete(node, writing) {
    base.complete(node, writing);
    delete node.state.sources[writing.page];
  },
}));
