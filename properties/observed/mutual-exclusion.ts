// A crash takes no turn on a lock, so the record does not say whether a holder died before or after the next acquire.
// A tenure that ends in a crash therefore gets the benefit of the doubt. Nothing is missed: no crash is forced, so if
// the holder was alive, there is also a run in which it goes on to release the lock, or holds it to the end.

import { checkShape } from '../../support/shape.js';
import type { Judgement } from '../verdict.js';
import { type Entry, HOLDS, byTurn, is, link, named, nonsense, violated } from './entry.js';
import type { HistoryProperty } from './observation.js';
import { type Run, isSettled, runOf } from './run.js';
import { LOCK_NEEDS, summarisable } from './summary.js';

interface Tenure {
  acquire: Entry<'acquire'>;
  release?: Entry;
  crashed: boolean;
}

/**
 * Surviving tenures of one lock do not overlap, unless both are shared. With `crashReleases: false` a node that
 * crashes keeps its locks, and an overlap is reported at the second acquire.
 */
export function mutualExclusion(options: { crashReleases?: boolean } = {}): HistoryProperty {
  checkShape('the options of mutualExclusion', options, { crashReleases: 'boolean' });
  const { crashReleases = true } = options;
  return summarisable(LOCK_NEEDS, {
    kind: 'history',
    judge(history) {
      const tenures = tenuresOf(runOf(history), crashReleases);
      if (!isSettled(history)) return HOLDS;
      for (const first of tenures) {
        if (!first.release && crashReleases && (first.crashed || !history.ended)) continue;
        for (const second of tenures) if (intrudes(second.acquire, first)) return overlap(first, second.acquire);
      }
      return HOLDS;
    },
  });
}

function tenuresOf(run: Run, crashReleases: boolean): Tenure[] {
  const tenures: Tenure[] = [];
  for (const { path } of run) {
    const own = tenures.length;
    for (const entry of path) {
      const { seen } = entry;
      if (seen.kind === 'crash') for (let i = own; i < tenures.length; i++) tenures[i].crashed = true;
      if (seen.kind !== 'acquire' && seen.kind !== 'release') continue;
      const last = tenures.findLast(({ acquire }, i) => i >= own && acquire.seen.lock === seen.lock);
      const open = last?.release ? undefined : last;
      if (is(entry, 'acquire')) {
        if (open && !open.crashed) throw nonsense(entry, 'it holds that lock already. Report only the outer acquire.');
        if (open && !crashReleases) open.release = entry;
        tenures.push({ acquire: entry, crashed: false });
      } else if (open) open.release = entry;
      else throw nonsense(entry, 'it does not hold that lock. Report the acquire first.');
    }
  }
  return tenures;
}

function intrudes(other: Entry<'acquire'>, { acquire, release }: Tenure): boolean {
  if (other.node === acquire.node || other.seen.lock !== acquire.seen.lock) return false;
  if (other.seen.shared && acquire.seen.shared) return false;
  return byTurn(acquire, other) < 0 && (!release || byTurn(other, release) < 0);
}

function overlap({ acquire, release }: Tenure, other: Entry): Judgement {
  const { lock } = acquire.seen;
  const chain = [link(acquire, other, `${acquire.node} took ${lock} first`)];
  if (release) chain.push(link(other, release, `${acquire.node} still held ${lock}`));
  const ending = release ? `before ${named(release)}` : `${acquire.node} had not released it`;
  return violated(
    `${acquire.node} and ${other.node} held lock ${lock} at once: ${named(other)} came after ${named(acquire)}, and ${ending}.`,
    [acquire, other, release],
    { chain },
  );
}
