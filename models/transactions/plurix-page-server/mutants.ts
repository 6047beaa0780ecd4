import type { Packet } from '../base/plurix/types.js';
import { ServedMember } from './member.js';
import { PageServer } from './server.js';
import type { ServerNode } from './types.js';

export class KeepOutdatedPrefetch extends PageServer {
  protected override invalidate(node: ServerNode, pages: string[]): void {
    super.invalidate(
      node,
      pages.filter((page) => !node.state.changed[page]),
    );
  }
}

export class SnoopWithoutTimeCheck extends PageServer {
  protected override validate(node: ServerNode, packet: Packet, from: string): boolean {
    return (packet.type === 'PAGE_DATA' && packet.t < node.state.now) || super.validate(node, packet, from);
  }
}

export class SealWithMissingPages extends PageServer {
  protected override giveUp(node: ServerNode): void {
    if (node.state.wants === 'page') this.seal(node);
    else super.giveUp(node);
  }
}

export class KeepCollectedOnFallback extends PageServer {
  override fallBack(node: ServerNode): void {
    const collected = Object.entries(node.state.changed).filter(([, version]) => version !== null);
    super.fallBack(node);
    node.state.changed = Object.fromEntries(collected);
  }
}

export class KeepCacheOnFallback extends ServedMember {
  protected override keeps(): boolean {
    return true;
  }
}
