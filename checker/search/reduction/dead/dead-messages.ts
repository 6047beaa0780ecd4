// Drops the messages that will never do anything. To drop one is to deliver it at once, so every state is still one of a
// real run. That no run is lost rests on the claims, and if one turns out false the scenario is searched again.

import type { Mail, MailLink } from '../../../model/reducible.js';
import type { Step } from '../../../model/system.js';
import type { StepCache } from '../../cache/step-cache.js';
import { ABSENT, PairTable } from '../../tables.js';
import type { Trail } from '../../trail.js';
import { Claims, IGNORES, type Letter } from './claims.js';

/** What is left of a link is remembered as twice its number, plus this if the sender's record may yet matter. */
const MAY_ECHO = 1;

export class DeadMessages {
  readonly claims: Claims;
  /** The deliveries that `settle` has made, counting one for each link. */
  drops = 0;
  /** Within one, `settle` always does the same to the same state. */
  epoch = 1;

  private isClaiming = true;
  /** The types that some node has been seen to ignore; and for those that were only answered, the types of the replies. */
  private readonly ignored = new Set<string>();
  private readonly answered = new Map<string, Set<string>>();
  private readonly suspects = new Set<string>();
  /** The types whose claims have failed too often. */
  private readonly excluded = new Set<string>();
  /** By slot: the links that may have dead messages once it changes. */
  private readonly dependents: MailLink[][];
  /** By link: what is left of it, by its number and its receiver's; and the same by such a pair and its sender's. */
  private left: PairTable[] = [];
  private pairs: PairTable[] = [];
  private leftAfterEchoes = new PairTable();
  private pairCount = 0;

  constructor(
    private readonly cache: StepCache,
    readonly mail: Mail,
  ) {
    this.claims = new Claims(cache, mail);
    this.dependents = cache.system.slots.map((_, slot) =>
      mail.links.filter((link) => [link.slot, link.receiver, link.sender, mail.partitionSlot].includes(slot)),
    );
    cache.onStep = (step, state): void => this.learn(step, state);
  }

  get hasSuspects(): boolean {
    return this.suspects.size > 0;
  }

  /** Drops what the trail's edits since `mark` have left dead. */
  settle(trail: Trail, mark: number): void {
    const { state } = trail;
    if (state[this.mail.partitionSlot] !== 0) return;
    for (let at = mark, end = trail.undoLength; at < end; at += 2) {
      const links = this.dependents[trail.undo[at]];
      for (let index = 0; index < links.length; index++) {
        const link = links[index];
        const before = state[link.slot];
        if (before === 0) continue;
        const after = this.leftOf(link, before, state);
        if (after === before) continue;
        this.drops++;
        trail.overwrite(link.slot, after, mark);
      }
    }
  }

  /** From now on it drops only what it has dropped before. */
  stopClaiming(): void {
    this.isClaiming = false;
  }

  resumeClaiming(): void {
    if (!this.isClaiming) this.forget();
    this.isClaiming = true;
  }

  /** Forgets what was decided, after a claim has failed. */
  startOver(exclude?: string): void {
    if (exclude !== undefined) this.excluded.add(exclude);
    if (exclude !== undefined) this.suspects.delete(exclude);
    this.claims.withdrawAll();
    this.forget();
  }

  private forget(): void {
    this.epoch++;
    this.left = [];
    this.pairs = [];
    this.leftAfterEchoes = new PairTable();
  }

  private learn(step: Step, state: Int32Array): void {
    const { cache, mail, claims } = this;
    for (const { slot, value } of step.edits) {
      const graph = claims.graphs.get(slot);
      graph?.add(state[slot], cache.slots.numberOf(slot, value), mail.empties(step, slot));
    }
    const quiet = mail.quietTypes(step);
    if (!quiet) return;
    const { type, reply } = quiet;
    if (reply === undefined ? this.ignored.has(type) : this.answered.get(type)?.has(reply)) return;
    if (reply === undefined) this.ignored.add(type);
    else this.answered.set(type, (this.answered.get(type) ?? new Set<string>()).add(reply));
    const echoes = [...this.answered].filter(([, replies]) => [...replies].some((each) => this.ignored.has(each)));
    const { size } = this.suspects;
    for (const suspect of [...this.ignored, ...echoes.map(([each]) => each)])
      if (!this.excluded.has(suspect)) this.suspects.add(suspect);
    if (this.suspects.size > size) this.forget();
  }

  private leftOf(link: MailLink, number: number, state: Int32Array): number {
    const record = state[link.receiver];
    const known = (this.left[link.slot] ??= new PairTable());
    let left = known.get(number, record);
    if (left === ABSENT) known.add(number, record, (left = this.withoutIgnored(link, number, record)));
    // A reply that had to wait behind other messages could not be delivered at once.
    if (!(left & MAY_ECHO) || (state[link.back] !== 0 && link.isBackOrdered)) return left >> 1;
    const pairs = (this.pairs[link.slot] ??= new PairTable());
    let pair = pairs.get(left, record);
    if (pair === ABSENT) pairs.add(left, record, (pair = this.pairCount++));
    const sender = state[link.sender];
    let rest = this.leftAfterEchoes.get(pair, sender);
    if (rest === ABSENT)
      this.leftAfterEchoes.add(pair, sender, (rest = this.withoutEchoes(link, left >> 1, record, sender)));
    return rest;
  }

  private withoutIgnored(link: MailLink, number: number, record: number): number {
    let mayEcho = 0;
    const left = this.without(link, number, record, (letter) => {
      if (this.claims.reaction(letter, record) >= 0) mayEcho = MAY_ECHO;
      return this.claims.claim('waiting', letter, record);
    });
    return 2 * left + mayEcho;
  }

  private withoutEchoes(link: MailLink, number: number, record: number, sender: number): number {
    const { claims, mail, cache } = this;
    if (!mail.isUp(cache.slots.values[link.sender][sender])) return number;
    return this.without(link, number, record, (letter) =>
      claims.reaction(letter, record) === IGNORES
        ? claims.claim('waiting', letter, record)
        : claims.claimEcho(letter, record, sender),
    );
  }

  private without(link: MailLink, number: number, record: number, isDead: (letter: Letter) => boolean): number {
    const { mail, claims, suspects } = this;
    const { slots } = this.cache;
    if (!this.isClaiming || !mail.isUp(slots.values[link.receiver][record])) return number;
    const isDropped = (message: unknown): boolean =>
      suspects.has(mail.typeOf(message)) && isDead(claims.letterOf(link.slot, message) as Letter);
    for (let contents = slots.values[link.slot][number]; ;) {
      const dead = mail.next(link, contents).find(isDropped);
      if (dead === undefined) return slots.numberOf(link.slot, contents);
      contents = mail.without(contents, dead);
    }
  }
}
