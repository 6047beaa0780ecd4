// Each mutant leaves out one thing that the protocol needs.

import { merge, overriding } from '../../../checker/kit/index.js';
import { Rules } from './rules.js';
import type { Process, Request, Update } from './types.js';

export const NoPurgeOnRecovery = overriding(Rules, {
  learnOnRecovery: (node, checkpoint) => (node.state.clock = merge(node.state.clock, checkpoint.stamp)),
});

export class NoPurgeOnUpdate extends Rules {
  override onUpdate(node: Process, update: Update): void {
    const before = { ...node.state.replicas };
    super.onUpdate(node, update);
    node.state.replicas = { ...before, ...node.state.replicas };
  }
}

export class NoBumpOnReadRequest extends Rules {
  protected override ticksOn(request: Request): boolean {
    return request.type !== 'R_REQ' && super.ticksOn(request);
  }
}

export class NoBurst extends Rules {
  protected override checkpoint(node: Process, { key }: Request): void {
    if (node.state.dirty.has(key)) node.atomically(() => this.save(node, key));
  }
}

export class NoCheckpointBeforeReply extends Rules {
  protected override checkpoint(node: Process, request: Request): void {
    if (request.type !== 'R_REQ') super.checkpoint(node, request);
  }
}

/** §3.2 requires an atomic burst, but gives no way to get one. Here a crash can fall between two of its updates. */
export class TornBurst extends Rules {
  protected override checkpoint(node: Process, { key }: Request): void {
    if (node.state.dirty.has(key)) this.saveAll(node);
  }
}
