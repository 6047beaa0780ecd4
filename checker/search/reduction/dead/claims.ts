// Claims that a message is dead at a record: that it does nothing there, nor at any record that the node can go on to.
// A claim is made on the graph as it is known, and checked again at each new edge.

import type { Mail, MailLink } from '../../../model/reducible.js';
import type { StepCache } from '../../cache/step-cache.js';
import { ABSENT, IntList, PairTable } from '../../tables.js';
import { EDGE_SIZE, EMPTIES, FROM, NEXT, RecordGraph, TO } from './record-graph.js';

/**
 * - `waiting`: the message is on its link now, and is ignored for as long as it can stay there.
 * - `future`: it may be sent at any later time, and is ignored for ever.
 * - `echo`: it is on its link now, and causes at most a reply, which is claimed dead at the sender.
 */
export const KINDS = ['waiting', 'future', 'echo'] as const;
export type Kind = (typeof KINDS)[number];

/** A message on a link. */
export interface Letter {
  id: number;
  link: MailLink;
  message: unknown;
}

export interface Claim {
  id: number;
  kind: Kind;
  letter: Letter;
  /** The receiver's records at which it was made. */
  roots: number[];
  /** For an echo: the sender's records at which it was made, and all the replies that may come. */
  senders: Set<number>;
  replies: Set<Letter>;
}

/** Reactions, besides the id of a reply. */
export const IGNORES = -1;
const ACTS = -2;

export class Claims {
  /** By the slot of a node's record. */
  readonly graphs = new Map<number, RecordGraph>();
  /** Those that have been made, by id. */
  readonly standing = new Map<number, Claim>();
  /** How often a handler has been tried, and how many records have been looked at. */
  trials = 0;
  visits = 0;

  /** The kinds of claim, each with a situation, that have been made wrongly. Others like them would probably be wrong too. */
  readonly distrusted = new Set<string>();

  private readonly letters: Letter[] = [];
  private readonly letterIds = new PairTable();
  private readonly linksBySlot: Map<number, MailLink>;
  /** By letter and record. */
  private readonly reactions = new PairTable();
  /** By claim and record: where it is false, which no edge can change; and where it stands. */
  private readonly alive = new PairTable();
  private covered = new PairTable();
  /** By a record's slot and number: a list in `coverings` of the claims that stand there, as pairs of one and the next. */
  private firstCovering = new PairTable();
  private readonly coverings = new IntList();
  /** By graph: the edges that the claims have been checked on. */
  private readonly checked = new Map<RecordGraph, number>();

  constructor(
    private readonly cache: StepCache,
    private readonly mail: Mail,
  ) {
    this.linksBySlot = new Map(mail.links.map((link) => [link.slot, link]));
    for (const { receiver, sender } of mail.links)
      for (const slot of [receiver, sender]) if (!this.graphs.has(slot)) this.graphs.set(slot, new RecordGraph());
  }

  /** Undefined if no message on that link can be dead. */
  letterOf(slot: number, message: unknown): Letter | undefined {
    const messageId = this.cache.system.values.id(message);
    const known = this.letterIds.get(slot, messageId);
    if (known !== ABSENT) return this.letters[known];
    const link = this.linksBySlot.get(slot);
    if (!link) return undefined;
    const id = this.letters.length;
    this.letterIds.add(slot, messageId, id);
    return (this.letters[id] = { id, link, message });
  }

  reaction({ id, link, message }: Letter, record: number): number {
    let reaction = this.reactions.get(id, record);
    if (reaction !== ABSENT) return reaction;
    const { slots, coverage } = this.cache;
    const found = this.mail.reactionTo(link, message, slots.values[link.receiver][record], coverage);
    this.trials++;
    if (typeof found === 'string') reaction = found === 'ignores' ? IGNORES : ACTS;
    else reaction = this.letterOf(link.back, found.reply)?.id ?? ACTS;
    this.reactions.add(id, record, reaction);
    return reaction;
  }

  /** Makes the claim, unless it is known to be false. */
  claim(kind: Exclude<Kind, 'echo'>, letter: Letter, record: number): boolean {
    const isPlausible = this.reaction(letter, record) === IGNORES && this.isTrusted(kind, letter, record);
    return isPlausible && this.root(this.claimOf(kind, letter), record);
  }

  /** The same for a message that causes a reply now. */
  claimEcho(letter: Letter, record: number, sender: number): boolean {
    const reply = this.reaction(letter, record);
    if (reply < 0 || !this.isTrusted('echo', letter, record)) return false;
    if (!this.claim('future', this.letters[reply], sender)) return false;
    const claim = this.claimOf('echo', letter);
    return this.root(claim, record) && this.addSender(claim, sender);
  }

  /** Makes a claim that another thread has acted on. */
  adopt(kind: Kind, letter: Letter, roots: number[], senders: number[]): boolean {
    const claim = this.claimOf(kind, letter);
    return roots.every((root) => this.root(claim, root)) && senders.every((sender) => this.addSender(claim, sender));
  }

  /** Checks the claims on the new edges, and returns one that has become false. */
  refuted(): Claim | undefined {
    for (const [slot, graph] of this.graphs) {
      const { items: edges, length } = graph.edges;
      for (let edge = this.checked.get(graph) ?? 0; edge < length && this.standing.size > 0; edge += EDGE_SIZE) {
        for (let at = this.firstCovering.get(slot, edges[edge + FROM]); at >= 0; at = this.coverings.items[at + 1]) {
          const claim = this.standing.get(this.coverings.items[at]) as Claim;
          if (follows(claim, edges[edge + EMPTIES]) && !this.cover(claim, edges[edge + TO])) return claim;
        }
      }
      this.checked.set(graph, length);
    }
    return undefined;
  }

  /** Distrusts the situations in which a false claim was made. All claims must have been withdrawn. */
  distrust({ kind, letter, roots }: Claim): void {
    const isFalse = (root: number): boolean => kind === 'echo' || !this.root(this.claimOf(kind, letter), root);
    for (const root of roots.filter(isFalse)) this.distrusted.add(this.situationOf(kind, letter, root));
    this.withdrawAll();
  }

  /** What has been learnt stays. */
  withdrawAll(): void {
    this.standing.clear();
    this.covered = new PairTable();
    this.firstCovering = new PairTable();
    this.coverings.length = 0;
  }

  private isTrusted(kind: Kind, letter: Letter, record: number): boolean {
    return this.distrusted.size === 0 || !this.distrusted.has(this.situationOf(kind, letter, record));
  }

  private situationOf(kind: Kind, { link, message }: Letter, record: number): string {
    return `${kind} ${this.mail.situationOf(message, this.cache.slots.values[link.receiver][record])}`;
  }

  private claimOf(kind: Kind, letter: Letter): Claim {
    const id = KINDS.length * letter.id + KINDS.indexOf(kind);
    return this.standing.get(id) ?? { id, kind, letter, roots: [], senders: new Set(), replies: new Set() };
  }

  private root(claim: Claim, record: number): boolean {
    if (this.covered.get(claim.id, record) !== ABSENT) return true;
    if (!this.cover(claim, record)) return false;
    claim.roots.push(record);
    this.standing.set(claim.id, claim);
    return true;
  }

  private addSender({ senders, replies }: Claim, sender: number): boolean {
    if (senders.has(sender)) return true;
    for (const reply of replies) if (!this.claim('future', reply, sender)) return false;
    senders.add(sender);
    return true;
  }

  /** Extends the claim to all that lies ahead of the record, or to nothing if it is false somewhere there. */
  private cover(claim: Claim, start: number): boolean {
    const { id, letter, kind } = claim;
    if (this.covered.get(id, start) !== ABSENT) return true;
    const graph = this.graphs.get(letter.link.receiver) as RecordGraph;
    const edges = graph.edges.items;
    const reachedFrom = new Map([[start, -1]]);
    const replies = new Set<Letter>();
    for (const record of reachedFrom.keys()) {
      this.visits++;
      const reaction = this.alive.get(id, record) === ABSENT ? this.reaction(letter, record) : ACTS;
      if (reaction === ACTS || (reaction !== IGNORES && kind !== 'echo')) {
        for (let at = record; at >= 0; at = reachedFrom.get(at) as number) this.alive.set(id, at, 1);
        return false;
      }
      if (reaction !== IGNORES && !claim.replies.has(this.letters[reaction])) replies.add(this.letters[reaction]);
      for (let edge = graph.firstEdge(record); edge >= 0; edge = edges[edge + NEXT]) {
        const next = edges[edge + TO];
        const isNew = !reachedFrom.has(next) && this.covered.get(id, next) === ABSENT;
        if (isNew && follows(claim, edges[edge + EMPTIES])) reachedFrom.set(next, record);
      }
    }
    for (const reply of replies)
      for (const sender of claim.senders) if (!this.claim('future', reply, sender)) return false;
    for (const reply of replies) claim.replies.add(reply);
    for (const record of reachedFrom.keys()) this.mark(id, letter.link.receiver, record);
    return true;
  }

  private mark(claim: number, slot: number, record: number): void {
    const { coverings, firstCovering } = this;
    this.covered.add(claim, record, 1);
    coverings.push(claim);
    coverings.push(firstCovering.get(slot, record));
    firstCovering.set(slot, record, coverings.length - 2);
  }
}

function follows({ kind }: Claim, empties: number): boolean {
  return empties === 0 || kind === 'future';
}
