// A crash takes no turn, so that it commutes with other nodes' steps. That loses nothing when the checker chose the
// crash, since it also tries the run without it. A kill is no choice, so its record must say who had taken a lock by then.

import type { Observed } from './observation.js';

type Turns = Readonly<Record<string, number>>;

const LOCK_ORDER = 'lock:';

/** Of the next turn in every order, those of locks, by the lock's name. */
export function lockTurnsOf(turns: Turns): Turns {
  const locks = Object.entries(turns).filter(([order]) => order.startsWith(LOCK_ORDER));
  return Object.fromEntries(locks.map(([order, turn]) => [order.slice(LOCK_ORDER.length), turn]));
}

/**
 * What to add to `record` for `seen`. A kill keeps only the turns of locks that others took while the node may have
 * held them. Mostly there are none, and it then leaves the same state as any other crash.
 */
export function recordedAs(record: readonly Observed[], seen: Observed): Observed {
  if (seen.kind !== 'crash' || !seen.lockTurns) return seen;
  const { lockTurns, ...crash } = seen;
  const since = tenuresOpenAfter(record);
  const contended = Object.entries(lockTurns).filter(([lock, next]) => next > (since.get(lock) ?? Infinity) + 1);
  return contended.length === 0 ? crash : { ...crash, lockTurns: Object.fromEntries(contended) };
}

/** The earliest turn since which the node may have held each lock. */
function tenuresOpenAfter(record: readonly Observed[]): Map<string, number> {
  const first = new Map<string, number>();
  let open = new Map<string, number>();
  // A rollback can bring back any earlier tenure, and a replayed acquire counts at its first turn.
  let rolledBack = false;
  for (const seen of record) {
    if (seen.kind === 'acquire') {
      if (!first.has(seen.lock)) first.set(seen.lock, seen.turn!);
      open.set(seen.lock, rolledBack ? first.get(seen.lock)! : seen.turn!);
    } else if (seen.kind === 'release') open.delete(seen.lock);
    else if (seen.kind === 'rollback' && seen.of === undefined) [open, rolledBack] = [new Map(first), true];
  }
  return open;
}
