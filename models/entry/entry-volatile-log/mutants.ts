import { overriding } from '../../../checker/kit/index.js';
import { VolatileLog } from './recovery.js';

export const NoDummyShipping = overriding(VolatileLog, { unshipped: () => [] });
export const NoInvalidSet = overriding(VolatileLog, { noteSuperseded() {} });
export const NoThreadSetRebuild = overriding(VolatileLog, { recoverPair() {} });

export const NoRequestResend = overriding(VolatileLog, (base) => ({
  reissue(node, thread, failed) {
    if (node.state.threads[thread].waitObj?.awaited) base.reissue(node, thread, failed);
  },
}));

export const NoAbortCheck = overriding(VolatileLog, (base) => ({
  isRecoverable(node, recovery) {
    base.isRecoverable(node, recovery);
    return true;
  },
}));
