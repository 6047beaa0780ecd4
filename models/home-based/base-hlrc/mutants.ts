import type { Vector } from '../../../checker/kit/index.js';
import { Hlrc } from '../base/hlrc/rules.js';
import type { Page, PeerNode } from '../base/hlrc/types.js';
import type { Notice, Words } from '../base/pages.js';

export class NoVersionWait extends Hlrc {
  protected override satisfies(): boolean {
    return true;
  }
}

export class NoInvalidate extends Hlrc {
  protected override invalidate(): void {}
}

export class WholePageFlush extends Hlrc {
  protected override diffOf(page: Page): Words {
    return { ...page.data };
  }
}

export class OwnNoticesOnly extends Hlrc {
  protected override noticesFor(node: PeerNode, known: Vector, upTo: Vector): Notice[] {
    return super.noticesFor(node, known, upTo).filter(({ writer }) => writer === node.index);
  }
}
