// The first thread's side of a team. It never waits: it works ahead as a member, and when it can get no further, it does
// again what a slow or dead helper has claimed.

import { IntList } from '../tables.js';
import { Member, type Expand } from './member.js';
import type { Team } from './team.js';

export class Leader {
  /** The expansion that was `taken` last. */
  readonly received = new IntList();
  private readonly member: Member;

  constructor(
    readonly team: Team,
    expand: Expand,
  ) {
    this.member = new Member(team, team.rings[0], expand);
  }

  /**
   * One move towards the expansion of state `next`, of the `count` whose `keys` there are. The caller must expand a
   * state that is `left` to it or `overdue`, and ask again after `ahead`.
   */
  move(next: number, keys: Int32Array, count: number): 'taken' | 'left' | 'overdue' | 'ahead' {
    this.team.offer(keys, count, next);
    return this.team.take(next, this.received) ?? (this.member.work(0) ? 'ahead' : 'overdue');
  }
}
