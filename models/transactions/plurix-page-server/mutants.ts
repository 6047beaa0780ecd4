import type { Node } from '../../../checker/index.js';
import type { Packet } from '../base/plurix/types.js';
import { PageServer } from './server.js';
import type { Server } from './types.js';

export class KeepOutdatedPrefetch extends PageServer {
  protected override invalidate(node: Node<Server>, pages: string[]): void {
    const uncollected = pages.filter((page) => !node.state.changed[page]);
    super.invalidate(node, uncollected);
  }
}

export class SnoopWithoutTimeCheck extends PageServer {
  protected override validate(node: Node<Server>, packet: Packet): boolean {
    return (packet.type === 'PAGE_DATA' && packet.t < node.state.now) || super.validate(node, packet);
  }
}

export class SealWithMissingPages extends PageServer {
  protected override giveUp(node: Node<Server>): void {
    if (node.state.wants === 'page') this.seal(node);
    else super.giveUp(node);
  }
}

export class KeepCollectedOnFallback extends PageServer {
  protected override fallBack(node: Node<Server>): void {
    const collected = Object.entries(node.state.changed).filter(([, version]) => version !== null);
    super.fallBack(node);
    node.state.changed = Object.fromEntries(collected);
  }
}
