// Lets idle threads help with one large scenario. The first thread's search is the one that counts. Helpers only finish
// states before it gets to them, and if any helper fails, the first thread trusts none of that and searches alone.

import { SightGrew, type Sight } from '../model/reducible.js';
import type { Scenario } from '../model/scenarios.js';
import type { GraphInvitation } from './breadth/help.js';
import { mergeCoverage, type Coverage } from './coverage.js';
import type { DepthFirst } from './depth-first.js';
import type { Limits } from './limits.js';
import type { GoalsInvitation } from './liveness/goals.js';
import type { MachineInvitation } from './machine/help.js';
import { abandon, allocate, SharingFailed, type SharedMemory } from './store/shared-memory.js';
import { SharedNumbering } from './store/shared-numbering.js';
import { SharedStore } from './store/shared-store.js';
import type { Engine } from './engines.js';
import type { Lessons } from './reduction/dead/lessons.js';

export type Invitation = ProtocolInvitation | MachineInvitation | GraphInvitation | GoalsInvitation;

export interface ProtocolInvitation {
  scenario: Scenario;
  symmetric: boolean;
  sight: Sight;
  lessons: Lessons | undefined;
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
  lessons?: Lessons;
  /** It stopped because a reduction had assumed too much: in `lessons`, or with a narrower `sight` than this. */
  hasLearnt?: boolean;
  sight?: Sight;
  /** It stopped because the first thread had. */
  wasDismissed?: boolean;
}

/** The scenario must be searched again, with what has been learnt. */
export class SearchAgain extends Error {}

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
  private learnt: Help | undefined;

  constructor(
    private readonly idle: IdleHelpers,
    private readonly search: DepthFirst,
    private readonly engine: Engine,
    private readonly limits: Limits,
    private readonly subject: Pick<ProtocolInvitation, 'scenario' | 'symmetric' | 'sight'>,
  ) {}

  /** Called at each pause of the search. */
  tick(): void {
    // It may have died with a lock in its hand.
    if (this.hasLostHelper) throw new SharingFailed();
    if (this.learnt) this.startAgain(this.learnt);
    if (!this.invitation && !this.idle.isWorthInviting(this.search.progress, this.engine.cache.slots.count)) return;
    this.invitation ??= this.share();
    for (const help of this.idle.invite(this.invitation)) {
      this.helps.push(help);
      void help.then((result) => {
        this.hasLostHelper ||= result === undefined;
        if (result?.hasLearnt) this.learnt = result;
      });
    }
  }

  /** After a search that holds: waits for the helpers, since they may hold up states that this thread has skipped. */
  async confirm(): Promise<Help[]> {
    const helps = await Promise.all(
      this.helps.map(async (pending) => {
        const help = await pending;
        if (!help || !(help.holds || help.hasLearnt)) throw new SharingFailed();
        return help;
      }),
    );
    const { cache, dropping } = this.engine;
    for (const help of helps) if (help.hasLearnt) this.startAgain(help);
    // Every thread's claims must hold on every thread's edges.
    const areTrue = helps.map(({ lessons }) => dropping?.learn(lessons) ?? true);
    if (areTrue.includes(false)) throw new SearchAgain();
    for (const { coverage } of helps) mergeCoverage(cache.coverage, coverage);
    return helps;
  }

  close(): void {
    if (this.invitation) abandon(this.invitation.memory);
    this.engine.cache.slots.numbering = undefined;
  }

  private startAgain({ sight, lessons }: Help): never {
    if (sight) throw new SightGrew(sight);
    this.engine.dropping?.learn(lessons);
    throw new SearchAgain();
  }

  private share(): ProtocolInvitation {
    const { slots, system } = this.engine.cache;
    const { threads } = this.idle;
    const memory = allocate(system.slots.length, this.limits.maxBytes);
    const numbering = new SharedNumbering(memory);
    numbering.adopt(slots);
    const store = new SharedStore(memory, threads, this.limits.reserve);
    store.adopt(this.search.store);
    slots.numbering = numbering;
    this.search.store = store;
    return { ...this.subject, lessons: this.engine.dropping?.lessons(false), threads, memory };
  }
}
