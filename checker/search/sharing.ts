// Lets idle threads help with one large scenario. The host's search is the one that counts. Guests only finish states
// before it gets to them, and if any guest fails, the host trusts none of that and searches alone.

import type { Scenario } from '../model/scenarios.js';
import { mergeCoverage, type Coverage } from './coverage.js';
import type { DepthFirst } from './depth-first.js';
import type { Limits } from './limits.js';
import { abandon, allocate, SharingFailed, type SharedMemory } from './store/shared-memory.js';
import { SharedNumbering } from './store/shared-numbering.js';
import { SharedStore } from './store/shared-store.js';
import type { StepCache } from './cache/step-cache.js';

export interface Invitation {
  scenario: Scenario;
  symmetric: boolean;
  threads: number;
  memory: SharedMemory;
}

/** What a guest did. It counts the states that it was the first to finish. */
export interface Visit {
  holds: boolean;
  states: number;
  transitions: number;
  reduced: boolean;
  coverage: Coverage;
}

export interface Crew {
  /** With the host. */
  readonly threads: number;
  /** Whether to invite guests now, to a search that has stored so many states, made of so many slot values. */
  isWorthInviting(states: number, values: number): boolean;
  /** Invites every idle thread. A visit is undefined if its thread died. */
  invite(invitation: Invitation): Promise<Visit | undefined>[];
}

export class Host {
  private invitation: Invitation | undefined;
  private readonly visits: Promise<Visit | undefined>[] = [];
  private hasLostGuest = false;

  constructor(
    private readonly crew: Crew,
    private readonly search: DepthFirst,
    private readonly cache: StepCache,
    private readonly limits: Limits,
    private readonly subject: Pick<Invitation, 'scenario' | 'symmetric'>,
  ) {}

  /** Called at each pause of the search. */
  tick(): void {
    // It may have died with a lock in its hand.
    if (this.hasLostGuest) throw new SharingFailed();
    if (!this.invitation && !this.crew.isWorthInviting(this.search.progress, this.cache.slots.count)) return;
    this.invitation ??= this.share();
    for (const visit of this.crew.invite(this.invitation)) {
      this.visits.push(visit);
      void visit.then((result) => (this.hasLostGuest ||= result === undefined));
    }
  }

  /** After a search that holds: waits for the guests, since they may hold up states that the host has skipped. */
  async confirm(): Promise<Visit[]> {
    const visits = await Promise.all(
      this.visits.map(async (pending) => {
        const visit = await pending;
        if (!visit?.holds) throw new SharingFailed();
        return visit;
      }),
    );
    for (const { coverage } of visits) mergeCoverage(this.cache.coverage, coverage);
    return visits;
  }

  close(): void {
    if (this.invitation) abandon(this.invitation.memory);
    this.cache.slots.numbering = undefined;
  }

  private share(): Invitation {
    const { slots, system } = this.cache;
    const { threads } = this.crew;
    const memory = allocate(system.slots.length, this.limits.maxBytes);
    const numbering = new SharedNumbering(memory);
    numbering.adopt(slots);
    const store = new SharedStore(memory, threads, this.limits.reserve);
    store.adopt(this.search.store);
    slots.numbering = numbering;
    this.search.store = store;
    return { ...this.subject, threads, memory };
  }
}
