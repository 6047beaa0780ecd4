import type { Node, NodeView } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { LinearSegment } from './rules.js';
import { headerOf, type Place } from './segments.js';
import type { Disk, Store, Table } from './types.js';

export const NoPageChecksum = overriding(LinearSegment, { isIntact: () => true });

export class ScanIgnoresClosingFlag extends LinearSegment {
  protected override candidates(disk: Disk): Omit<Table, 'segments'>[] {
    return this.segments.flatMap((closing) => {
      const header = headerOf(disk, closing);
      return header ? [{ time: header.savedAt, closing }] : [];
    });
  }
}

export class CloseBeforeFlush extends LinearSegment {
  protected override awaitDisk(): void {}

  protected override flush(node: Node<Store>, closesImage: boolean): number {
    const segment = super.flush(node, closesImage);
    if (closesImage) node.sync();
    return segment;
  }
}

export class LivenessFromWorkTableOnly extends LinearSegment {
  protected override tablesInUse(node: NodeView<Store>): Omit<Table, 'closing'>[] {
    return super.tablesInUse(node).slice(0, 1);
  }
}

export class ReleaseBeforeCopy extends LinearSegment {
  protected override isPinned(node: NodeView<Store>, segment: number): boolean {
    return !node.state.moving?.sources.includes(segment) && super.isPinned(node, segment);
  }

  protected override liveIn(node: NodeView<Store>, segment: number): Place[] {
    return node.state.moving?.sources.includes(segment) ? [] : super.liveIn(node, segment);
  }
}
