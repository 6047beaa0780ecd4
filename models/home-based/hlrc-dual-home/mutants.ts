import { overriding } from '../../../checker/kit/index.js';
import type { Deposit, Release } from '../base/genima/types.js';
import { changedWords, type Diff } from '../base/pages.js';
import { DualHome, type PagePhase, type Plan } from './rules.js';
import type { ReplicaNode, ReplicaView } from './types.js';

export const SinglePhase = overriding(DualHome, {
  order: ({ first, second, next, last }) => [
    ...first.flatMap((page, index) => [whole(page), whole(second[index])]),
    [next],
    [last],
  ],
});

const whole = ({ diffs, stamps }: PagePhase): Deposit[] => [...diffs, ...stamps];

export class NoInvalidFlag extends DualHome {
  protected override pagePhase(node: ReplicaView, page: string, phase: number): PagePhase {
    const { diffs, stamps } = super.pagePhase(node, page, phase);
    return { diffs: diffs.filter(({ kind }) => kind !== 'flag'), stamps };
  }
}

export class StampWithEachDiff extends DualHome {
  override order(plan: Plan): Deposit[][] {
    return super.order({ ...plan, first: plan.first.map((page) => ({ diffs: whole(page), stamps: [] })) });
  }
}

export class NoSecondaryPhase extends DualHome {
  override order(plan: Plan): Deposit[][] {
    return super.order({ ...plan, second: [] });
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
