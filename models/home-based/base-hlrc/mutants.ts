import { overriding, type Vector } from '../../../checker/kit/index.js';
import { Hlrc } from '../base/hlrc/rules.js';
import type { PeerNode } from '../base/hlrc/types.js';
import type { Notice } from '../base/pages.js';

export const NoVersionWait = overriding(Hlrc, { satisfies: () => true });
export const NoInvalidate = overriding(Hlrc, { invalidate() {} });
export const WholePageFlush = overriding(Hlrc, { diffOf: (page) => ({ ...page.data }) });

export class OwnNoticesOnly extends Hlrc {
  protected override noticesFor(node: PeerNode, known: Vector, upTo: Vector): Notice[] {
    return super.noticesFor(node, known, upTo).filter(({ writer }) => writer === node.index);
  }
}
