// A thread's share of a machine's search: it expands states ahead of the first thread's place in the queue. It only
// vouches for states of which there is nothing to say, and leaves any other to the first thread.

import { requireHashHolds } from '../../model/load/origin.js';
import type { Machine } from '../../model/machine.js';
import type { System } from '../../model/system.js';
import { emptyCoverage } from '../coverage.js';
import { MILLISECONDS_BETWEEN_PAUSES } from '../limits.js';
import { IntList } from '../tables.js';
import { Codec } from './codec.js';
import { callToRepeat, Expander } from './expander.js';
import { Team, type MachineInvitation, type Ring } from './team.js';
import { Tuples } from './tuples.js';

export class Member {
  private readonly expander: Expander;
  /** The states that it has claimed, the number of the first, and how many it has handed back. */
  private readonly codes = new IntList();
  private first = 0;
  private finished = 0;
  /** What became of a state for which the ring has had no room yet. */
  private pending: 'expanded' | 'left' | undefined;

  constructor(
    private readonly machine: Machine,
    system: System,
    codec: Codec,
    private readonly team: Team,
    private readonly ring: Ring,
  ) {
    this.expander = new Expander(machine, system, codec, emptyCoverage());
  }

  /** Hands back one state. False if it cannot now. It claims none of the last `spared` on offer. */
  work(spared: number): boolean {
    const { codes } = this;
    if (this.finished === codes.length) {
      this.first = this.team.claim(codes, spared);
      this.finished = 0;
      if (codes.length === 0) return false;
    }
    const number = this.first + this.finished;
    this.pending ??= this.isUneventful(number, codes.items[this.finished]) ? 'expanded' : 'left';
    if (!this.ring.put(number, this.pending === 'expanded' ? this.expander.expansion : undefined)) return false;
    this.pending = undefined;
    this.finished++;
    return true;
  }

  private isUneventful(number: number, code: number): boolean {
    const { expander } = this;
    try {
      const call = callToRepeat(number, code);
      if (expander.expand(code, call) !== undefined || expander.hasNews) return false;
      if (call) expander.repeat(call);
      requireHashHolds(this.machine);
      return true;
    } catch {
      // The first thread meets the same, unless it was only this thread's lack of room.
      return false;
    }
  }
}

/** A helper's part, until the team is dissolved. With a `slice`, it pauses after so many states, and never blocks. */
export function* helpWithMachine(
  machine: Machine,
  system: System,
  invitation: MachineInvitation,
  slice = Infinity,
): Generator<void, void> {
  const team = new Team(invitation);
  const ring = team.join();
  if (!ring) return;
  const member = new Member(machine, system, new Codec(Tuples.join(invitation.tuples)), team, ring);
  for (;;) {
    const until = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
    for (let left = slice; left > 0 && performance.now() < until; left--) {
      if (team.isDissolved) return;
      // Where states come one at a time, the first thread is quicker alone.
      if (!member.work(1) && slice === Infinity) team.rest();
    }
    yield;
  }
}
