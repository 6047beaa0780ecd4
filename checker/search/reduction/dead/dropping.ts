// Decides when dead messages are looked for, by what that has cost and earned, and what to do when a claim fails.

import type { Mail } from '../../../model/reducible.js';
import type { StepCache } from '../../cache/step-cache.js';
import { DeadMessages } from './dead-messages.js';
import { lessonsOf, takeIn, type Lessons } from './lessons.js';

/** A search this small is over before a trial could pay. */
const VISITS_BEFORE_DROPPING = 500;

// Trying handlers spends credit, counted in trials.
const STARTING_CREDIT = 4000;
const CREDIT_PER_MISS = 0.05;
const CREDIT_PER_DROP = 0.1;
const COST_PER_VISIT = 0.1;
/** Out of credit, no new claims are made. The standing ones must still be checked, until that has cost this many times more. */
const OVERDRAFT = 4;
/** Claiming begins again only with room to spare, since all that was kept meanwhile must be looked at again. */
const RESERVE = 1.5;

/** Looking at every successor is worth it if one in so many loses a message. If not, it pauses for longer and longer. */
const SUCCESSORS_PER_DROP = 50;
const SUCCESSORS_PER_REVIEW = 10_000;

const MOST_FAILURES_OF_A_TYPE = 6;

export class Dropping {
  readonly dead: DeadMessages;
  /** Whether the search should settle its states now. */
  isOn = false;
  /** The successors that the search has settled. */
  successors = 0;

  private hasGivenUp = false;
  private startingCredit = STARTING_CREDIT;
  private visitsToWait: number;
  private pause = SUCCESSORS_PER_REVIEW;
  private reviewed = { successors: 0, drops: 0 };
  private readonly failures = new Map<string, number>();

  /** If `isEager`, it starts at once and never pauses. */
  constructor(
    private readonly cache: StepCache,
    mail: Mail,
    readonly isEager: boolean,
  ) {
    this.dead = new DeadMessages(cache, mail);
    this.visitsToWait = isEager ? 0 : VISITS_BEFORE_DROPPING;
  }

  /** 0 while nothing is dropped. */
  get epoch(): number {
    return this.isOn ? this.dead.epoch : 0;
  }

  /** False if the search has relied on a claim that is false, by all that is known now. */
  verify(): boolean {
    const { dead } = this;
    if (this.hasGivenUp) return true;
    if (dead.mail.isSeen) return this.giveUp();
    const refuted = dead.claims.refuted();
    if (!refuted) return true;
    this.fail(dead.mail.typeOf(refuted.letter.message));
    dead.claims.distrust(refuted);
    return false;
  }

  /** Called now and then, with the visits since. False if the search must start again. */
  review(visits: number): boolean {
    const { dead } = this;
    if (!this.verify()) return false;
    if (this.hasGivenUp) return true;
    const cost = dead.claims.trials + COST_PER_VISIT * dead.claims.visits;
    const { credit } = this;
    if (cost > OVERDRAFT * credit) return this.giveUp();
    if (cost > credit) dead.stopClaiming();
    else if (RESERVE * cost < credit) dead.resumeClaiming();

    const successors = this.successors - this.reviewed.successors;
    if (successors > SUCCESSORS_PER_REVIEW && !this.isEager) {
      const hasPaid = (dead.drops - this.reviewed.drops) * SUCCESSORS_PER_DROP > successors;
      this.pause = hasPaid ? SUCCESSORS_PER_REVIEW : 3 * this.pause;
      this.visitsToWait = hasPaid ? 0 : this.pause;
      this.reviewed = { successors: this.successors, drops: dead.drops };
    }
    this.visitsToWait -= visits;
    this.isOn = dead.hasSuspects && this.visitsToWait <= 0;
    return true;
  }

  /** What another thread of the same search needs to know. Only the first thread checks the others' claims. */
  lessons(withClaims: boolean): Lessons | undefined {
    return this.hasGivenUp ? undefined : lessonsOf(this.cache, this.dead, this.credit, withClaims);
  }

  /** False if a thread has relied on a claim that is false, or that cannot be checked since one has given up. */
  learn(lessons: Lessons | undefined): boolean {
    if (!lessons || this.hasGivenUp) return this.giveUp() && !lessons?.claims.length;
    this.startingCredit = Math.max(this.startingCredit, lessons.credit);
    const refuted = takeIn(this.cache, this.dead, lessons);
    return refuted === undefined ? this.verify() : this.fail(refuted);
  }

  private get credit(): number {
    return this.startingCredit + CREDIT_PER_MISS * this.cache.misses + CREDIT_PER_DROP * this.dead.drops;
  }

  private fail(type: string): false {
    const failures = (this.failures.get(type) ?? 0) + 1;
    this.failures.set(type, failures);
    this.dead.startOver(failures >= MOST_FAILURES_OF_A_TYPE ? type : undefined);
    return false;
  }

  private giveUp(): boolean {
    const wasUnused = this.dead.claims.standing.size === 0;
    this.hasGivenUp = true;
    this.isOn = false;
    this.dead.startOver();
    this.cache.onStep = undefined;
    return wasUnused;
  }
}
