// Lets idle threads help with one large scenario. The first thread's search is the one that counts. Helpers only finish
// states before it gets to them, and if any helper fails, the first thread trusts none of that and searches alone.

import type { Scenario } from '../model/scenarios.js';
import { mergeCoverage, type Coverage } from './coverage.js';
import type { DepthFirst } from './depth-first.js';
import type { Limits } from './limits.js';
import type { MachineInvitation } from './machine/team.js';
import { abandon, allocate, SharingFailed, type SharedMemory } from './store/shared-memory.js';
import { SharedNumbering } from './store/shared-numbering.js';
import { SharedStore } from './store/shared-store.js';
import type { StepCache } from './cache/step-cache.js';

export type Invitation = ProtocolInvitation | MachineInvitation;

interface ProtocolInvitation {
  scenario: Scenario;
  symmetric: boolean;
  threads: number;
  memory: SharedMemory;
}

/** What a helper did. It counts the states that it was the first to finish. */
export interface Help {
  holds: boolean;
  states: number;
  visited: number;
  transitions: number;
  reduced: boolean;
  coverage: Coverage;
}

export interface IdleHelpers {
  /** With the first thread. */
  readonly threads: number;
  /** Whether to invite helpers now, to a search that has stored so many states, made of so many slot values. */
  isWorthInviting(states: number, values: number): boolean;
  /** Invites every idle thread. Its help is undefined if its thread died. */
  invite(invitation: Invitation): Promise<Help | undefined>[];
}

export class SharedSearch {
  private invitation: ProtocolInvitation | undefined;
  private readonly helps: Promise<Help | undefined>[] = [];
  private hasLostHelper = false;

  constructor(
    private readonly idle: IdleHelpers,
    private readonly search: DepthFirst,
    private readonly cache: StepCache,
    private readonly limits: Limits,
    private readonly subject: Pick<ProtocolInvitation, 'scenario' | 'symmetric'>,
  ) {}

  /** Called at each pause of the search. */
  tick(): void {
    // It may have died with a lock in its hand.
    if (this.hasLostHelper) throw new SharingFailed();
    if (!this.invitation && !this.idle.isWorthInviting(this.search.progress, this.cache.slots.count)) return;
    this.invitation ??= this.share();
    for (const help of this.idle.invite(this.invitation)) {
      this.helps.push(help);
      void help.then((result) => (this.hasLostHelper ||= result === undefined));
    }
  }

  /** After a search that holds: waits for the helpers, since they may hold up states that this thread has skipped. */
  async confirm(): Promise<Help[]> {
    const helps = await Promise.all(
      this.helps.map(async (pending) => {
        const help = await pending;
        if (!help?.holds) throw new SharingFailed();
        return help;
      }),
    );
    for (const { coverage } of helps) mergeCoverage(this.cache.coverage, coverage);
    return helps;
  }

  close(): void {
    if (this.invitation) abandon(this.invitation.memory);
    this.cache.slots.numbering = undefined;
  }

  private share(): ProtocolInvitation {
    const { slots, system } = this.cache;
    const { threads } = this.idle;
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
