// What a system tells the reductions beyond its steps. The plain semantics uses none of it.

import type { Step } from './system.js';

/** From each name that moves to the one that takes its place. */
export type Renaming = ReadonlyMap<string, string>;

/** The names that a model declares interchangeable, and what renaming them does to a state. */
export interface Names {
  sets: readonly (readonly string[])[];
  /** The slot that takes this one's value, or undefined if there is none like it. */
  target(slot: number, renaming: Renaming): number | undefined;
  /** What the value becomes there. */
  rename(slot: number, value: unknown, renaming: Renaming): unknown;
  /** The same for the argument of an operation. */
  renameArgument(value: unknown, renaming: Renaming): unknown;
  /** The names that a slot or its value mentions, each with a hash of the part that it plays, whatever it is called. */
  partsPlayed(slot: number, value: unknown): Map<string, number>;
}

export interface MailLink {
  slot: number;
  /** The slots of the two nodes' records. */
  sender: number;
  receiver: number;
  /** The slot of the link that carries replies. */
  back: number;
  isOrdered: boolean;
  isBackOrdered: boolean;
}

/** What a delivery does: nothing; nothing but send one message back; or anything else, or what cannot be told. */
export type Reaction = 'ignores' | { reply: unknown } | 'acts';

/** What has been evaluated or reached already, so that a delivery which does so again tells nothing new. */
export interface Familiar {
  asked: ReadonlySet<string>;
  reached: ReadonlySet<string>;
}

/** The links whose messages may be found dead. Their contents, messages and records are all canonical. */
export interface Mail {
  links: readonly MailLink[];
  /** While it is not blank, some links deliver nothing. */
  partitionSlot: number;
  /** A property has looked at messages in flight, or counted their faults, so that no message is dead to it. */
  readonly isSeen: boolean;
  isUp(record: unknown): boolean;
  typeOf(message: unknown): string;
  /** The messages that may be delivered next. */
  next(link: MailLink, contents: unknown): readonly unknown[];
  without(contents: unknown, message: unknown): unknown;
  /** A node that is down ignores everything. */
  reactionTo(link: MailLink, message: unknown, record: unknown, familiar: Familiar): Reaction;
  /** A rough sketch of a delivery, which those that will go alike probably share. */
  situationOf(message: unknown, record: unknown): string;
  /** If the step only takes a message, and perhaps sends one: their types. */
  quietTypes(step: Step): { type: string; reply?: string } | undefined;
  /** Whether the step crashes the node with this record, and so empties the links to it. */
  empties(step: Step, receiver: number): boolean;
  /** The states after each delivery that leads from one state to another, which lacks some of its dead messages. */
  deliveries(from: unknown[], to: unknown[], familiar: Familiar): unknown[][];
}

/** What the invariants over the whole world have been seen to read: each of the fields of each of the nodes, and the slots. */
export interface Sight {
  nodes: readonly string[];
  /** Such as `up`, `state` for the keys of the state, and `state.phase` for one of its values. */
  fields: readonly string[];
  slots: readonly number[];
}

export const NO_SIGHT: Sight = { nodes: [], fields: [], slots: [] };

/** An invariant has read more than the system was built to watch. Build it again with this sight. */
export class SightGrew extends Error {
  constructor(readonly sight: Sight) {
    super('an invariant reads more than is watched');
  }
}

/** The liberties that a system may take for a search that only needs a verdict. */
export interface Liberties {
  /** Histories keep only what the properties need. */
  summarises?: boolean;
  /** A crash inside a broadcast may leave any of the interchangeable receivers with the message, not only the first few. */
  imagines?: boolean;
  sight?: Sight;
}
