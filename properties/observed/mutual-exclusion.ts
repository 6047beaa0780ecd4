// A tenure ends at its release, or else at its holder's crash. A kill says how far each lock had got by then. Any other
// crash does not, and gets the benefit of the doubt. Nothing is missed, because such a crash is never forced: if the
// holder was alive at the next acquire, there is also a run in which it releases the lock, is killed, or holds on to the end.

import { refuseExtra } from '../../support/extra-arguments.js';
import { checkShape } from '../../support/shape.js';
import type { Judgement } from '../verdict.js';
import { type Entry, HOLDS, byTurn, is, link, named, nonsense, stampOf, ofKind, violated } from './entry.js';
import type { HistoryProperty } from './observation.js';
import { type Run, isSettled, runOf } from './run.js';
import { LOCK_NEEDS, summarisable } from './summary.js';

interface Tenure {
  acquire: Entry<'acquire'>;
  release?: Entry;
  /** The holder's first crash since. */
  crash?: Entry<'crash'>;
}

/**
 * Surviving tenures of one lock do not overlap, unless both are shared. With `crashReleases: false` a node that
 * crashes keeps its locks, and an overlap is reported at the second acquire.
 */
export function mutualExclusion(options: { crashReleases?: boolean } = {}, ...extra: never[]): HistoryProperty {
  refuseExtra('mutualExclusion(options)', extra);
  checkShape('the options of mutualExclusion', options, { crashReleases: 'boolean' });
  const { crashReleases = true } = options;
  return summarisable(LOCK_NEEDS, {
    kind: 'history',
    concerns: ofKind('acquire'),
    judge(history) {
      const tenures = tenuresOf(runOf(history), crashReleases);
      if (!isSettled(history)) return HOLDS;
      for (const first of tenures) {
        const end = first.release ?? (crashReleases ? first.crash : undefined);
        // A crash may yet end it.
        if (!end && crashReleases && !history.ended) continue;
        const second = tenures.find(({ acquire }) => intrudes(acquire, first.acquire, end));
        if (second) return overlap(first.acquire, second.acquire, end);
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
      if (is(entry, 'crash')) for (let i = own; i < tenures.length; i++) tenures[i].crash ??= entry;
      if (seen.kind !== 'acquire' && seen.kind !== 'release') continue;
      const last = tenures.findLast(({ acquire }, i) => i >= own && acquire.seen.lock === seen.lock);
      const open = last?.release ? undefined : last;
      if (is(entry, 'acquire')) {
        if (open && !open.crash) throw nonsense(entry, 'it holds that lock already. Report only the outer acquire.');
        if (open && !crashReleases) open.release = entry;
        tenures.push({ acquire: entry });
      } else if (open) open.release = entry;
      else throw nonsense(entry, 'it does not hold that lock. Report the acquire first.');
    }
  }
  return tenures;
}

function intrudes(other: Entry<'acquire'>, acquire: Entry<'acquire'>, end: Entry | undefined): boolean {
  if (other.node === acquire.node || other.seen.lock !== acquire.seen.lock) return false;
  if (other.seen.shared && acquire.seen.shared) return false;
  if (byTurn(acquire, other) >= 0) return false;
  if (!end || !is(end, 'crash')) return !end || byTurn(other, end) < 0;
  return stampOf(other, 'turn') < (end.seen.lockTurns?.[acquire.seen.lock] ?? 0);
}

function overlap(acquire: Entry<'acquire'>, other: Entry, end: Entry | undefined): Judgement {
  const { lock } = acquire.seen;
  const chain = [link(acquire, other, `${acquire.node} took ${lock} first`)];
  if (end) chain.push(link(other, end, `${acquire.node} still held ${lock}`));
  const ending = end ? `before ${named(end)}` : `${acquire.node} had not released it`;
  return violated(
    `${acquire.node} and ${other.node} held lock ${lock} at once: ${named(other)} came after ${named(acquire)}, and ${ending}.`,
    [acquire, other, end],
    { chain },
  );
}
