// What a message would do to a node, for the search that drops those which will never do anything.

import { attempt, LimitReached, ModelError } from '../errors.js';
import type { Familiar, Mail, MailLink, Reaction } from '../reducible.js';
import type { Message } from '../step-event.js';
import type { Operation, Reader, Step } from '../system.js';
import type { Effect } from './effect.js';
import { HandlerRun } from './handler-run.js';
import type { Layout, NodeLayout, NodeRecord } from './layout.js';
import { CLOSE, isNotice, TAKE, type Contents, type Link } from './links.js';
import type { Handlers } from './network-groups.js';
import { NodeContext, type Erased } from './node-context.js';
import type { NodeView } from './types.js';

interface Route extends MailLink {
  link: Link;
  node: NodeLayout;
  from: string;
}

/** Made once, because many trials end so, and an error is slow to make. */
const STRAYED = new LimitReached('a trial strayed');

export class ProtocolMail implements Mail {
  readonly links: Route[];
  readonly partitionSlot: number;
  /** The handler on trial has asked for something that is not in its node's record. */
  private hasStrayed = false;
  private readonly stray = (): never => {
    this.hasStrayed = true;
    throw STRAYED;
  };
  private readonly blind: Reader = { read: this.stray };

  constructor(private readonly layout: Layout) {
    this.partitionSlot = layout.partitionSlot;
    const routes = layout.nodes.flatMap((node) =>
      node.inbound.map((link, index): Route => {
        const sender = layout.nodes[index];
        const back = sender.inbound[node.identity.index];
        return {
          link,
          node,
          from: sender.identity.id,
          slot: link.slot,
          sender: sender.slot,
          receiver: node.slot,
          back: back.slot,
          isOrdered: link.order !== 'unordered',
          isBackOrdered: back.order !== 'unordered',
        };
      }),
    );
    // Corruption can bring any message to life.
    this.links = routes.filter(({ link }) => layout.faults.corruptions === 0 || !link.options.corrupt);
  }

  get isSeen(): boolean {
    return this.layout.isNetworkSeen;
  }

  isUp(record: NodeRecord): boolean {
    return record.up;
  }

  typeOf(message: Message): string {
    return message.type;
  }

  next({ isOrdered }: MailLink, contents: Contents): readonly Message[] {
    return (isOrdered ? contents?.slice(0, 1) : contents) ?? [];
  }

  without(contents: Contents, message: Message): unknown {
    return this.apply(TAKE, contents, message);
  }

  reactionTo(route: Route, message: Message, record: NodeRecord, familiar: Familiar): Reaction {
    if (!record.up) return 'ignores';
    if (isNotice(message)) return 'acts';
    const { oracles } = this.layout;
    const used = oracles.size;
    this.hasStrayed = false;
    try {
      const reaction = attempt('a trial', undefined, () => this.tryOut(route, message, record, familiar));
      return this.hasStrayed ? 'acts' : reaction;
    } catch (thrown) {
      // The pair may be one that no run has. If some run does, the search meets the error itself.
      if (thrown instanceof ModelError || thrown instanceof LimitReached) return 'acts';
      throw thrown;
    } finally {
      if (oracles.size > used) for (const name of [...oracles].slice(used)) oracles.delete(name);
    }
  }

  /** The words and flags, such as a phase, and how the message's numbers compare with the node's of the same names. */
  situationOf(message: Message, { state, disk }: NodeRecord): string {
    const own: Record<string, unknown> = { ...disk, ...(typeof state === 'object' ? state : { state }) };
    const isWord = (value: unknown): boolean =>
      typeof value === 'boolean' || (typeof value === 'string' && !this.layout.ids.includes(value));
    const orders = Object.entries(message).map(([key, value]) =>
      typeof value === 'number' && typeof own[key] === 'number' ? Math.sign(value - own[key]) : '',
    );
    return [message.type, ...orders, ...Object.values(own).filter(isWord)].join();
  }

  quietTypes({ edits, optional, covers }: Step): ReturnType<Mail['quietTypes']> {
    if (optional || covers === undefined || edits.length > 2 || edits[0]?.operation !== TAKE) return undefined;
    const { type } = edits[0].value as Message;
    if (edits.length === 1) return { type };
    return edits[1].operation?.access === 'push' ? { type, reply: (edits[1].value as Message).type } : undefined;
  }

  empties({ edits }: Step, receiver: number): boolean {
    const { inbound } = this.layout.nodes[this.layout.slots[receiver].owner];
    return edits.some(({ slot, operation }) => operation === CLOSE && slot === inbound[0].slot);
  }

  deliveries(from: unknown[], to: unknown[], familiar: Familiar): unknown[][] {
    const states: unknown[][] = [];
    const deliver = (slot: number, message: Message): unknown[] => {
      const before = states.at(-1) ?? from;
      return (states[states.length] = before.with(slot, this.without(before[slot] as Contents, message)));
    };
    for (let count = -1; count < states.length;) {
      count = states.length;
      for (const route of this.links) {
        const state = states.at(-1) ?? from;
        const message = this.surplus(route, state[route.slot] as Contents, to[route.slot] as Contents);
        if (!message) continue;
        const reaction = this.reactionTo(route, message, state[route.receiver] as NodeRecord, familiar);
        if (typeof reaction === 'string') {
          deliver(route.slot, message);
          continue;
        }
        const back = this.layout.link(route.link.to, route.from);
        // The reply must be the next on its link, which another delivery will see to.
        if (route.isBackOrdered && (state[back.slot] as Message[]).length > 0) continue;
        const replied = deliver(route.slot, message);
        replied[back.slot] = this.apply(back.push, replied[back.slot], reaction.reply);
        deliver(back.slot, reaction.reply as Message);
      }
    }
    return states;
  }

  private surplus(route: Route, present: Contents, wanted: Contents): Message | undefined {
    if (present === wanted) return undefined;
    const copies = (contents: Contents, message: Message): number =>
      contents?.filter((other) => other === message).length ?? 0;
    return this.next(route, present).find((message) => copies(present, message) > copies(wanted, message));
  }

  private apply(operation: Operation, contents: unknown, message: unknown): unknown {
    return this.layout.values.canonical(operation.apply(contents as never, message as never));
  }

  private tryOut({ node, from }: Route, message: Message, record: NodeRecord, { asked, reached }: Familiar): Reaction {
    const { layout, blind } = this;
    const { accepts, on } = node.role;
    const shown = layout.places.message.show(message);
    if (accepts) {
      const view: NodeView<Erased> = new NodeContext(new HandlerRun(layout, blind, node, undefined, record));
      if (accepts(view, shown, from) !== true) return 'acts';
    }
    const run = new HandlerRun(layout, blind, node, this.stray, record);
    try {
      const result: unknown = (on as Handlers)[message.type](new NodeContext(run), shown, from);
      // It may be a next state or a promise, which the real delivery refuses.
      if (typeof result === 'object' && result !== null) return 'acts';
    } finally {
      run.isOver = true;
    }
    const isNews = run.asks.some((name) => !asked.has(name)) || run.reaches.some((name) => !reached.has(name));
    if (run.waited || run.failure || isNews) return 'acts';
    const effects = run.effects.flat().filter((effect) => !this.isIdle(effect, record));
    const [first] = effects;
    const isReply = effects.length === 1 && first.kind === 'send' && first.to === from && layout.meters.size === 0;
    if ((first && !isReply) || run.own.change()) return 'acts';
    return isReply ? { reply: first.message } : 'ignores';
  }

  /** Whether the effect leaves the state as it is. */
  private isIdle(effect: Effect, { disk, unsynced }: NodeRecord): boolean {
    const { meters, keepsHistory } = this.layout;
    if (effect.kind === 'observe') return !keepsHistory && effect.observation.kind !== 'send';
    if (unsynced.length > 0) return false;
    if (effect.kind !== 'store') return effect.kind === 'sync';
    const isSame = Object.hasOwn(disk, effect.key) && effect.value !== undefined && disk[effect.key] === effect.value;
    return effect.durable && isSame && meters.size === 0;
  }
}
