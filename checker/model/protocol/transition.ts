// Applies effects and crashes, one after another, and collects the edits of one step.

import { lockTurnsOf } from '../../../properties/observed/kill.js';
import type { Observed } from '../../../properties/observed/observation.js';
import type { Choose } from '../choices.js';
import { attempt, expectBoolean } from '../errors.js';
import type { StepEvent, Message } from '../step-event.js';
import type { Faults } from '../model.js';
import type { Edit, Lens, Memo, Operation, Reader } from '../system.js';
import { afterCrash, afterSync, afterWrite, type Remains } from './disk.js';
import type { Effect } from './effect.js';
import { ADD, type Layout, type NodeLayout, type NodeRecord } from './layout.js';
import { CLOSE, isNotice, KEEP_NOTICES, NOTICE, REOPEN, type Contents, type Link, type Notice } from './links.js';
import { Recording } from './recording.js';

const LOCK_TURNS: Lens = { access: 'whole', view: lockTurnsOf };

export class Transition implements Reader {
  /** Complete once `finish` has run. */
  readonly edits: Edit[] = [];
  readonly events: StepEvent[] = [];
  /** How each crash turned out, where it could have gone another way. */
  readonly details: string[] = [];
  /** The history properties that judge what it has observed. */
  readonly asks: string[] = [];

  /** The nodes that have changed. There is seldom more than one. */
  private readonly changed: { node: NodeLayout; record: NodeRecord }[] = [];
  private recording: Recording | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly reader: Reader,
    private readonly choose: Choose,
  ) {}

  get memo(): Memo | undefined {
    return this.reader.memo;
  }

  /** Reads the state as this step has left it so far. */
  read(slot: number, lens?: Lens): unknown {
    const changed = this.changed.find(({ node }) => node.slot === slot);
    const edits = this.edits.filter((edit) => edit.slot === slot);
    if (!changed && edits.length === 0) return this.reader.read(slot, lens);
    const now = edits.reduce(
      (before, { operation, value }) => (operation ? operation.apply(before as never, value as never) : value),
      changed ? this.canonical(changed.node, changed.record) : this.reader.read(slot),
    );
    return this.layout.values.canonical(lens ? lens.view(now as never) : now);
  }

  record(node: NodeLayout): NodeRecord {
    return this.changed.find((entry) => entry.node === node)?.record ?? (this.reader.read(node.slot) as NodeRecord);
  }

  change(node: NodeLayout, changes: Partial<NodeRecord>): void {
    const old = this.record(node);
    const record: NodeRecord = {
      disk: changes.disk ?? old.disk,
      sent: changes.sent ?? old.sent,
      state: 'state' in changes ? changes.state : old.state,
      taken: changes.taken ?? old.taken,
      timers: changes.timers ?? old.timers,
      unsynced: changes.unsynced ?? old.unsynced,
      up: changes.up ?? old.up,
    };
    const entry = this.changed.find((other) => other.node === node);
    if (entry) entry.record = record;
    else this.changed.push({ node, record });
  }

  edit(slot: number, value: unknown, operation?: Operation): void {
    this.edits.push({ slot, operation, value: this.layout.values.canonical(value) });
  }

  spend(kind: keyof Faults): void {
    this.edit(this.layout.budgets[kind], -1, ADD);
  }

  finish(): void {
    for (const { node, record } of this.changed) {
      const value = this.canonical(node, record);
      if (value !== this.reader.read(node.slot)) this.edits.push({ slot: node.slot, operation: undefined, value });
    }
  }

  private canonical(node: NodeLayout, { disk, sent, state, taken, timers, unsynced, up }: NodeRecord): NodeRecord {
    const before = this.reader.read(node.slot) as NodeRecord;
    return this.layout.values.withMembers(before, [disk, sent, state, taken, timers, unsynced, up], 'state');
  }

  apply(effect: Effect): void {
    const { layout } = this;
    const node = layout.node(effect.node);
    switch (effect.kind) {
      case 'send': {
        const link = layout.link(effect.node, effect.to);
        this.edit(link.slot, effect.message, link.push);
        if (layout.meters.size > 0)
          this.meter('messages', [layout.places.message.show(effect.message), effect.node, effect.to]);
        break;
      }
      case 'store':
        this.change(node, afterWrite(this.record(node), effect.key, effect.value, effect.durable));
        this.meter('stableWrites', [effect.key, effect.node]);
        break;
      case 'sync':
        this.change(node, afterSync(this.record(node), effect.keys));
        break;
      case 'cell':
        this.edit(layout.cell(effect.key).slot, effect.value);
        break;
      case 'observe':
        if (effect.observation.kind === 'send') this.change(node, { sent: this.record(node).sent + 1 });
        this.observe(node, effect.observation);
        break;
      case 'become':
        if (this.record(node).up) this.change(node, { state: effect.state, timers: effect.timers });
        return;
      case 'kill':
        return this.crash(effect.remains ? [node] : [], effect.remains);
      case 'restart':
        return this.restart(node);
      case 'recovered':
        return this.edit(layout.recoveringSlot, false);
    }
    this.events.push(effect);
  }

  /** The nodes are up. A handler that kills one has `known` what is left of its disk, since it may go on to read it. */
  crash(victims: NodeLayout[], known?: Remains): void {
    for (const node of victims) {
      const { disk, details } = known ?? afterCrash(this.record(node), this.layout, node, this.choose);
      this.details.push(...details);
      const { state, unsynced, timers } = node.start;
      this.change(node, { up: false, state, disk, unsynced, timers });
      this.edit(node.upSlot, false);
      this.observe(node, known ? this.killing() : { kind: 'crash' });
      this.events.push({ kind: 'crash', node: node.identity.id });
      for (const link of this.closable(node)) this.edit(link.slot, null, CLOSE);
    }
    for (const node of victims) {
      for (const peer of this.layout.nodes) {
        if (peer !== node || node.crashes.inbound === 'kept') this.tell(peer, node);
      }
    }
  }

  /** Unlike a chosen crash, a kill cannot be moved earlier, so the record says which locks were taken by then. */
  private killing(): Observed {
    if (!this.layout.keepsHistory) return { kind: 'crash' };
    return { kind: 'crash', lockTurns: this.read(this.layout.turnsSlot, LOCK_TURNS) as Record<string, number> };
  }

  restart(node: NodeLayout): void {
    this.change(node, { up: true });
    this.edit(node.upSlot, true);
    this.observe(node, { kind: 'restart' });
    this.events.push({ kind: 'restart', node: node.identity.id });
    for (const link of this.closable(node)) this.edit(link.slot, null, REOPEN);
  }

  /** The links that drop everything while the node is down. It hears of no crash from that time. */
  private closable(node: NodeLayout): Link[] {
    return [...(node.crashes.inbound === 'kept' ? [] : node.inbound), ...(node.role.notice ? [node.notices] : [])];
  }

  /** What the crash of `dead` means for a peer: its messages may be lost, and a notice may follow them. */
  private tell(peer: NodeLayout, dead: NodeLayout): void {
    const link = peer.inbound[dead.identity.index];
    if (dead.crashes.outbound === 'lost') this.edit(link.slot, null, KEEP_NOTICES);
    if (dead.crashes.outbound === 'any') this.loseSome(link);
    if (!peer.role.notice || peer === dead) return;
    const carrier = this.layout.protocol.crashes?.notices === 'after-messages' ? link : peer.notices;
    // A link that keeps messages for a node that is down would keep the notice too.
    if (carrier === link && peer.crashes.inbound === 'kept' && !this.read(peer.upSlot)) return;
    this.edit(carrier.slot, { type: NOTICE, about: dead.identity.id } satisfies Notice, carrier.push);
  }

  private loseSome(link: Link): void {
    const contents = this.read(link.slot) as Contents;
    const losable = (contents ?? []).flatMap((message, place) => (isNotice(message) ? [] : [place]));
    if (!contents || losable.length === 0) return;
    const lost =
      link.order === 'unordered'
        ? losable.filter(() => this.choose(2) === 1)
        : losable.slice(losable.length - this.choose(losable.length + 1));
    if (lost.length === 0) return;
    this.details.push(`losing ${lost.map((place) => contents[place].type).join(', ')} to ${link.to}`);
    this.edit(
      link.slot,
      contents.filter((_: Message, place) => !lost.includes(place)),
    );
  }

  private observe(node: NodeLayout, observation: Observed): void {
    if (!this.layout.keepsHistory) return;
    const isOurs = observation.kind === 'crash' || observation.kind === 'restart';
    for (const [name, { concerns }] of this.layout.judges) if (concerns?.(observation) ?? !isOurs) this.asks.push(name);
    (this.recording ??= new Recording(this.layout, this.reader, this.edit.bind(this))).add(node, observation);
  }

  private meter(what: 'messages' | 'stableWrites', facts: unknown[]): void {
    for (const [name, { slot, claim }] of this.layout.meters) {
      const filter = claim[what] as true | ((...facts: unknown[]) => boolean) | undefined;
      if (!filter) continue;
      if (filter === true || attempt(`the cost "${name}"`, filter, () => expectBoolean(filter(...facts))))
        this.edit(slot, 1, ADD);
    }
  }
}
