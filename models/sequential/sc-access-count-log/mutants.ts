import { overriding, type Access, type Handlers } from '../../../checker/kit/index.js';
import type { Message } from '../base/types.js';
import { AccessCountLog } from './rules.js';
import type { Logged, Logger, Logs } from './types.js';

export const NoFlushBeforeSend = overriding(AccessCountLog, { flushBeforeSend() {} });
export const NoAccessCount = overriding(AccessCountLog, { isDue: () => true });
export const ServeWhileRecovering = overriding(AccessCountLog, { blocks: () => false });

/** A replayed fault fetches the page as it is now. */
export class NoPageRecord extends AccessCountLog {
  protected override logsToReplay(node: Logger): Logs {
    return { ...super.logsToReplay(node), pages: [] };
  }

  protected override replayMiss(node: Logger, { kind: mode, key }: Access): void {
    const { number } = node.state;
    node.state.fault = { key, mode, number, arrived: null };
    this.tellHome(node, { type: 'REQUEST', key, mode, number });
  }

  override readonly blocks = ({ type }: Message): boolean => type === 'FORWARD';
}

export class NoStampQuery extends AccessCountLog {
  override handlers(): Handlers<Logged> {
    return { ...super.handlers(), REJECT: () => {} };
  }
}

/** The paper assumes reliable disks. */
export class LostStableLog extends AccessCountLog {
  override restart(node: Logger): void {
    node.store('log', { after: node.disk.checkpoint.id, pages: [], losses: [] });
    super.restart(node);
  }
}
