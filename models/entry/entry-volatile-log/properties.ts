// What the paper claims.

import { assertion, consistency, mutualExclusion, noOrphans, replayEquivalence } from '../../../checker/index.js';
import { survivorsNeverRollBack, terminates } from '../../../checker/index.js';
import type { Faults, HistoryProperty, Property } from '../../../checker/index.js';
import { sometimesIf, type Memory } from '../../../checker/kit/index.js';
import type { Params } from './types.js';

export function claims(params: Params, { crashes }: Faults, { lockOf }: Memory): Record<string, Property> {
  const promised = params.overlap ? unlessAborted : (property: HistoryProperty): HistoryProperty => property;
  return {
    // Theorems 1 and 2: a holder has the last version, and nobody has acquired one that was lost (§3.1).
    'entry-consistency': promised(consistency('entry', { lockOf: (word) => lockOf[word] })),
    'mutual-exclusion': promised(mutualExclusion()),
    'no-orphans': promised(noOrphans()),
    'replay-equivalence': promised(replayEquivalence()),
    'no-abort': assertion(),
    progress: terminates(),
    // A further thread is a node that never crashes, so its rollback would look like a survivor's.
    ...(params.threads === 1 && { 'local-recovery': survivorsNeverRollBack() }),
    ...witnesses(params, crashes),
  };
}

/** Theorem 2 promises nothing of a run that is aborted, so this one is judged only when the run ends. */
function unlessAborted(property: HistoryProperty): HistoryProperty {
  return {
    ...property,
    judge(history) {
      const aborted = Object.values(history.nodes).some((record) =>
        record.some((seen) => seen.kind === 'note' && seen.name === 'abort'),
      );
      return history.ended && !aborted ? property.judge(history) : { verdict: 'holds' };
    },
  };
}

/** What some run must do, lest the claims hold for want of activity. */
function witnesses({ pattern, sections, checkpoints, overlap }: Params, crashes: number): Record<string, Property> {
  if (pattern !== '' || sections < 2) return {};
  const recovers = crashes > 0;
  return sometimesIf({
    'copy-is-invalidated': true,
    'version-is-replayed': recovers,
    'dummy-is-replayed': recovers,
    'request-is-reissued': recovers,
    'checkpoint-is-restored': recovers && checkpoints > 0,
    'garbage-is-collected': recovers && checkpoints > 0,
    'application-is-aborted': overlap && crashes > 1,
  });
}
