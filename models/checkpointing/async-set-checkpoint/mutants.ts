// Each mutant drops one rule of the dynamic algorithm.

import { overriding } from '../../../checker/kit/index.js';
import { transmit } from './circuits.js';
import { DiskServer } from './disk-server.js';
import { Dynamic } from './dynamic.js';
import type { Payload, Process, Round } from './types.js';

export const NoSendBlocking = overriding(Dynamic, { send: (node, to, message) => transmit(node, to, message) });
export const NoSignatureCheck = overriding(Dynamic, { matches: () => true });

export class NoChannelSave extends Dynamic {
  protected override flush(node: Process, round: Round, from: string): void {
    round.holding.delete(from);
    super.flush(node, round, from);
  }
}

export class NoHoldingBuffer extends Dynamic {
  protected override hold(node: Process, round: Round, payload: Payload, from: string): void {
    if (node.state.buddies.has(from)) super.hold(node, round, payload, from);
    else round.nextBuddies.add(from);
  }
}

class OlderEntryServer extends DiskServer {
  protected override hasCommitted(): boolean {
    return false;
  }
}

export class AlwaysOlder extends Dynamic {
  override readonly disk: DiskServer = new OlderEntryServer(this.params);
}
