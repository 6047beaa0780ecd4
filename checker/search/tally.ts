/** What the search of one scenario, or of several, amounts to. */
export interface Tally {
  /** Those that were stored. */
  states: number;
  /** A state that was not stored counts each time that it was visited. */
  visited: number;
  transitions: number;
  /** Some state was skipped. */
  reduced: boolean;
  /** A bound on the odds that two states had one fingerprint. */
  missOdds: number;
  /** Where a reduction was turned off, and why. */
  notes: string[];
}

export function emptyTally(): Tally {
  return { states: 0, visited: 0, transitions: 0, reduced: false, missOdds: 0, notes: [] };
}

export function addTally(total: Tally, part: Partial<Tally>): void {
  total.states += part.states ?? 0;
  total.visited += part.visited ?? 0;
  total.transitions += part.transitions ?? 0;
  total.reduced ||= part.reduced ?? false;
  total.missOdds += part.missOdds ?? 0;
  for (const note of part.notes ?? []) if (!total.notes.includes(note)) total.notes.push(note);
}

/** The counts alone, without the rest of a result. */
export function tallyOf({ states, visited, transitions, reduced, missOdds, notes }: Tally): Tally {
  return { states, visited, transitions, reduced, missOdds, notes };
}
