import { overriding } from '../../../checker/kit/index.js';
import { VolatileLog } from './recovery.js';
import type { Process, Recovery } from './types.js';

export const NoDummyShipping = overriding(VolatileLog, { unshipped: () => [] });
export const NoInvalidSet = overriding(VolatileLog, { noteSuperseded() {} });
export const NoThreadSetRebuild = overriding(VolatileLog, { recoverPair() {} });

export class NoRequestResend extends VolatileLog {
  protected override reissue(node: Process, thread: string, failed: string): void {
    if (node.state.threads[thread].waitObj?.awaited) super.reissue(node, thread, failed);
  }
}

export class NoAbortCheck extends VolatileLog {
  protected override isRecoverable(node: Process, recovery: Recovery): boolean {
    super.isRecoverable(node, recovery);
    return true;
  }
}
