import { overriding } from '../../../checker/kit/index.js';
import type { Deposit } from '../base/genima/types.js';
import { changedWords } from '../base/pages.js';
import { DualHome, type PagePhase } from './rules.js';

const whole = ({ diffs, stamps }: PagePhase): Deposit[] => [...diffs, ...stamps];

export const SinglePhase = overriding(DualHome, {
  order: ({ first, second, next, last }) => [
    ...first.flatMap((page, index) => [whole(page), whole(second[index])]),
    [next],
    [last],
  ],
});

export const NoInvalidFlag = overriding(DualHome, (base) => ({
  pagePhase(node, page, phase) {
    const { diffs, stamps } = base.pagePhase(node, page, phase);
    return { diffs: diffs.filter(({ kind }) => kind !== 'flag'), stamps };
  },
}));

export const StampWithEachDiff = overriding(DualHome, (base) => ({
  order: (plan) => base.order({ ...plan, first: plan.first.map((page) => ({ diffs: whole(page), stamps: [] })) }),
}));

export const NoSecondaryPhase = overriding(DualHome, (base) => ({
  order: (plan) => base.order({ ...plan, second: [] }),
}));

export const NoPageLock = overriding(DualHome, (base) => ({
  isLocked: () => false,
  /** A diff is cut from the page as it is when it is sent, which the lock makes the same as at the release. */
  diffFor(node, release, deposit) {
    const diff = base.diffFor(node, release, deposit);
    const { twin, data } = node.state.pages[diff.page];
    return { ...diff, words: { ...diff.words, ...(twin && changedWords(twin, data!)) } };
  },
}));
