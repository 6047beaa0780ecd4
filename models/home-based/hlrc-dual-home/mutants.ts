import { changedWords, type Diff } from '../base-hlrc/pages.js';
import type { Deposit, Release, Stages } from '../base/types.js';
import type { PagePhase } from './propagation.js';
import { DualHome } from './rules.js';
import type { ReplicaNode, ReplicaView } from './types.js';

const whole = ({ diffs, stamps }: PagePhase): Deposit[] => [...diffs, ...stamps];

export class SinglePhase extends DualHome {
  protected override order(first: PagePhase[], second: PagePhase[], next: Deposit, last: Deposit): Stages {
    return [...first.flatMap((page, index) => [whole(page), whole(second[index])]), [next], [last]];
  }
}

export class NoInvalidFlag extends DualHome {
  protected override pagePhase(node: ReplicaView, page: string, phase: number): PagePhase {
    const { diffs, stamps } = super.pagePhase(node, page, phase);
    return { diffs: diffs.filter(({ kind }) => kind !== 'flag'), stamps };
  }
}

export class StampWithEachDiff extends DualHome {
  protected override order(first: PagePhase[], second: PagePhase[], next: Deposit, last: Deposit): Stages {
    return super.order(
      first.map((page) => ({ diffs: whole(page), stamps: [] })),
      second,
      next,
      last,
    );
  }
}

export class NoSecondaryPhase extends DualHome {
  protected override order(first: PagePhase[], _: PagePhase[], next: Deposit, last: Deposit): Stages {
    return super.order(first, [], next, last);
  }
}

export class NoPageLock extends DualHome {
  protected override isLocked(): boolean {
    return false;
  }

  /** A diff is cut from the page as it is when it is sent, which the lock makes the same as at the release. */
  protected override diffFor(node: ReplicaNode, release: Release, deposit: Deposit): Diff {
    const diff = super.diffFor(node, release, deposit);
    const { twin, data } = node.state.pages[diff.page];
    return { ...diff, words: { ...diff.words, ...(twin && changedWords(twin, data!)) } };
  }
}
