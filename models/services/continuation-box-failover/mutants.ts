import type { Node } from '../../../checker/index.js';
import { channel, type Channel } from '../base/channel.js';
import type { Process, Snapshot } from '../base/processes.js';
import type { ConnectedSession } from '../base/tcp.js';
import { TwoBuffers } from '../base/two-buffers.js';
import { Fence } from './fence.js';
import { Monitor, type SendPlan } from './monitor.js';
import { FrontEndRules } from './multi-tier/front-end.js';
import { MiddleTierRules } from './multi-tier/middle-tier.js';
import { DATABASE, type FrontEnd, type MiddleTier } from './multi-tier/types.js';
import type { ControlBlock, Server } from './types.js';

/** The mistake that §3.6.5 itself warns of. */
export class RewindMax extends Monitor {
  protected override planSend(block: ControlBlock, lsw: number): SendPlan {
    return super.planSend({ ...block, max: Math.min(block.max, Math.max(block.una, lsw)) }, lsw);
  }
}

export class NoReplayDiscard extends Monitor {
  protected override planSend(block: ControlBlock, lsw: number): SendPlan {
    return { ...super.planSend(block, lsw), discard: 0 };
  }
}

export class NoReceiveLog extends Monitor {
  protected override receiveBuffer(_: Node<Server>, _remote: Channel, { ack }: ControlBlock, lsr: number): Channel {
    return channel(Math.max(lsr, ack));
  }
}

/** Not a mistake in the rules, but a fault outside §3.5.1: a node that stops takes its memory with it. */
export class PowerLoss extends Monitor {
  protected override findBox(node: Node<Server>, target: string): ConnectedSession | null {
    return node.isUp(target) ? super.findBox(node, target) : null;
  }
}

export class OneSnapshotBuffer extends TwoBuffers<Server, ConnectedSession> {
  protected override bufferToFill(process: Process): Snapshot {
    return process.snapshot;
  }
}

export class NoFence extends Fence {
  override request(): void {}

  override isAcquired(): boolean {
    return true;
  }
}

export class IssueBeforeExport extends FrontEndRules {
  protected override admit(node: Node<FrontEnd>): void {
    node.state.session = { request: `from ${node.id}`, offset: 0 };
    this.issue(node);
    this.export(node);
  }
}

export class CommitBeforeExport extends MiddleTierRules {
  protected override finish(node: Node<MiddleTier>, request: string, tid: string, result: string): void {
    node.send(DATABASE, { type: 'COMMIT', request, tid });
    this.export(node, request, tid, result);
  }
}
