// A thread's share of a breadth-first search: it expands states ahead of the first thread's place in the queue. It only
// vouches for states of which there is nothing to say, and leaves any other to the first thread.

import { MILLISECONDS_BETWEEN_PAUSES } from '../limits.js';
import { IntList } from '../tables.js';
import { Team, type Ring, type TeamMemory } from './team.js';

/** Expands the state whose key is at `start`. To leave it to the first thread, it gives undefined or throws. */
export type Expand = (number: number, keys: Int32Array, start: number) => IntList | undefined;

export class Member {
  /** The keys of the states that it has claimed. Those before `finished` have been handed back. */
  private readonly keys = new IntList();
  private finished = 0;
  private number = 0;
  /** The ring has had no room for this yet. */
  private pending: IntList | 'left' | undefined;

  constructor(
    private readonly team: Team,
    private readonly ring: Ring,
    private readonly expand: Expand,
  ) {}

  /** Hands back one state. False if it cannot now. It claims none of the last `spared` on offer. */
  work(spared: number): boolean {
    const { keys, team } = this;
    if (this.finished === keys.length) {
      this.number = team.claim(keys, spared);
      this.finished = 0;
      if (keys.length === 0) return false;
    }
    this.pending ??= this.attempt() ?? 'left';
    if (!this.ring.put(this.number, this.pending === 'left' ? undefined : this.pending)) return false;
    this.pending = undefined;
    this.finished += team.memory.width;
    this.number++;
    return true;
  }

  private attempt(): IntList | undefined {
    try {
      return this.expand(this.number, this.keys.items, this.finished);
    } catch {
      // The first thread meets the same, unless this thread only lacked room or knowledge.
      return undefined;
    }
  }
}

/** A helper's part, until the team is dissolved. With a `slice`, it pauses after so many states, and never blocks. */
export function* helpTeam(memory: TeamMemory, expand: Expand, slice = Infinity): Generator<void, void> {
  const team = new Team(memory);
  const ring = team.join();
  if (!ring) return;
  const member = new Member(team, ring, expand);
  for (;;) {
    const until = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
    for (let moves = 1; moves <= slice; moves++) {
      if (team.isDissolved) return;
      // Where states come one at a time, the first thread is quicker alone.
      const hasWorked = member.work(1);
      if (!hasWorked && slice === Infinity) team.rest();
      if ((!hasWorked || moves % 8 === 0) && performance.now() > until) break;
    }
    yield;
  }
}
