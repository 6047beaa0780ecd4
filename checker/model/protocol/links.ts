// The contents of a link, and the edits to it. A link is a list of messages, or null while its receiver is down and
// loses what is sent to it. An unordered link is kept sorted, so that equal contents are equal states.

import { LimitReached } from '../errors.js';
import type { Message } from '../step-event.js';
import type { Lens, Operation } from '../system.js';
import { compare } from '../values/order.js';
import type { Place } from '../values/places.js';
import type { LinkOptions, Types } from './types.js';

export type Contents = readonly Message[] | null;

/** A crash notice travels like a message, but the network's faults do not touch it. */
export interface Notice extends Message {
  type: typeof NOTICE;
  about: string;
}
export const NOTICE = '#notice';

export function isNotice(message: Message): message is Notice {
  return message.type === NOTICE;
}

const DEFAULT_CAPACITY = 16;

const FIRST: Lens = { access: 'head', view: (contents: Contents) => contents?.slice(0, 1) ?? [] };
const DISTINCT: Lens = { access: 'members', view: (contents: Contents) => [...new Set(contents)] };

/** Removes the oldest copy of a message. */
export const TAKE: Operation = {
  access: 'take',
  apply: (contents: Message[], message: Message) => contents.toSpliced(contents.indexOf(message), 1),
};

/** What is pushed before it is lost, as is what is pushed after. So it commutes with a push, like a take. */
export const CLOSE: Operation = { access: 'take', apply: () => null };

/** An operation, and no plain write, so that the step's earlier pushes still count against the link's capacity. */
export const REOPEN: Operation = { access: 'write', apply: () => [] };

export const KEEP_NOTICES: Operation = {
  access: 'write',
  apply: (contents: Contents) => contents?.filter(isNotice) ?? null,
};

export class Link {
  readonly order: NonNullable<LinkOptions<Types>['order']>;
  /** Shows the messages that might be received next. */
  readonly lens: Lens;
  readonly push: Operation;
  /** Puts a list of messages in the place of the oldest copy of one. */
  readonly replace: Operation;

  private readonly deliveries = new Map<string, { name: string; id: string }>();

  constructor(
    readonly slot: number,
    /** Undefined for the link that brings crash notices. */
    readonly from: string | undefined,
    readonly to: string,
    readonly options: LinkOptions<Types>,
    /** Where a property sees its messages. */
    readonly place: Place,
  ) {
    this.order = options.order ?? 'fifo';
    this.lens = this.order === 'fifo' ? FIRST : DISTINCT;
    this.push = {
      access: 'push',
      isOrderless: this.order === 'unordered',
      apply: (contents: Contents, message: Message) => contents && this.settle([...contents, message]),
    };
    this.replace = {
      access: 'take',
      apply: (contents: Message[], [old, ...fresh]: Message[]) =>
        this.settle(contents.toSpliced(contents.indexOf(old), 1, ...fresh)),
    };
  }

  get name(): string {
    return `${this.from ?? 'detector'} → ${this.to}`;
  }

  /** The names of the step and of the rule that receive such a message. */
  deliveryOf(type: string): { name: string; id: string } {
    let names = this.deliveries.get(type);
    if (!names)
      this.deliveries.set(type, (names = { name: `${this.to} receives ${type} from ${this.from}`, id: `on ${type}` }));
    return names;
  }

  private settle(contents: Message[]): Message[] {
    const capacity = this.options.capacity ?? DEFAULT_CAPACITY;
    if (contents.length > capacity) {
      throw new LimitReached(`the link ${this.name} grew beyond its capacity of ${capacity} messages`);
    }
    return this.order === 'unordered' ? contents.sort(compare) : contents;
  }
}
