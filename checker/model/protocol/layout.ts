// Lays a protocol out in slots.

import type { HistoryProperty, Observed } from '../../../properties/observed/observation.js';
import { observationProblem } from '../../../properties/observed/observation-problem.js';
import { recordedAs } from '../../../properties/observed/kill.js';
import { summaryFor, type Summary } from '../../../properties/observed/summary.js';
import { InputError } from '../../../support/input-error.js';
import { unknownName } from '../../../support/unknown-name.js';
import { FAULT_KINDS, type Faults } from '../model.js';
import { checkKind, checkShape } from '../../../support/shape.js';
import type { Liberties } from '../reducible.js';
import { strictCopy, strictPrototype } from '../slips.js';
import type { Message } from '../step-event.js';
import { ENVIRONMENT, type Lens, type Operation, type Reader, type Slot } from '../system.js';
import { Interner } from '../values/interner.js';
import { Places, type Place } from '../values/places.js';
import type { Oracle } from './assumptions.js';
import type { Disk, Storage } from './disk.js';
import { Link } from './links.js';
import type { CostClaim, Property } from './properties.js';
import type { CrashOptions, Identity, NodeState, Protocol, Role, Types } from './types.js';
import { LINK } from './validate.js';
import { Programs } from './workload.js';

/** All that is local to a node. */
export interface NodeRecord extends Storage {
  readonly up: boolean;
  readonly state: unknown;
  readonly timers: readonly string[];
  /** How often it has taken each action that has a limit. */
  readonly taken: Readonly<Record<string, number>>;
  /** How many application messages it has sent. */
  readonly sent: number;
}

export interface NodeLayout {
  identity: Identity;
  role: Role<Types>;
  /** The sets in which the node can crash by the budget. */
  crashUnits: readonly (readonly string[])[];
  crashes: CrashOptions<Types>;
  start: NodeRecord;
  slot: number;
  /** Repeats `up`, so that asking after a node does not read all of it. */
  upSlot: number;
  programSlot: number;
  historySlot: number;
  /** By sender. */
  inbound: Link[];
  notices: Link;
  /** Where a model's code sees the node's values. The operations are by position. */
  places: { state: Place; disk: Place; history: Place; operations: Place[] };
  /** How a model's code last saw it from outside. Such an object is slow to make. */
  lastShown: NodeState<Types> | undefined;
}

const IDENTITY = strictPrototype("member of a node's identity:");

export const ADD: Operation = { access: 'count', apply: (count: number, amount: number) => count + amount };
const AVAILABLE: Lens = { access: 'budget', view: (left: number) => left > 0 };

/** Where a model's code sees the values that belong to no node. */
function commonPlaces(): { all: Places } & Record<'message' | 'before' | 'after', Place> {
  const all = new Places();
  return { all, message: all.add(), before: all.add(), after: all.add() };
}

export class Layout {
  readonly values = new Interner();
  readonly places = commonPlaces();
  readonly oracles = new Set<Oracle>();
  readonly slots: Slot[] = [];
  readonly ids: readonly string[];
  readonly nodes: NodeLayout[];
  readonly properties: Record<string, Property>;
  readonly cells = new Map<string, { slot: number; place: Place }>();
  readonly budgets: Record<keyof Faults, number>;
  /** The cost claims that are being checked. */
  readonly meters = new Map<string, { slot: number; claim: CostClaim<Types> }>();
  /** The index of the side that is cut off, or null. */
  readonly partitionSlot: number;
  readonly sides: readonly (readonly string[])[];
  /** Whether a recovery is under way, where crashes may not overlap. */
  readonly recoveringSlot: number;
  readonly turnsSlot: number;
  readonly clockSlot: number;
  /** The history properties that are being checked. */
  readonly judges: [string, HistoryProperty][];
  readonly keepsHistory: boolean;
  /** What the history keeps, if not everything. */
  readonly summary: Summary | undefined;
  readonly realTime: boolean;
  /** Whether it has an `eventually` or a `leadsTo`, checked or not: a trace must replay whatever is checked. */
  readonly hasGoal: boolean;
  readonly hasNetworkFaults: boolean;
  readonly programs: Programs;
  /** Whether a crash inside a broadcast may leave any of the interchangeable receivers with the message. */
  readonly imagines: boolean;
  /** A property has looked at the messages in flight, or counted their faults. */
  isNetworkSeen = false;

  /** A record without what a crash wipes. No node has null for timers, so a crash always changes it, and sets the slot. */
  readonly lasting: Lens = {
    access: 'whole',
    view: (record: NodeRecord) => {
      const { disk, sent, taken, unsynced, up } = record;
      return this.values.withMembers(record, [disk, sent, null, taken, null, unsynced, up], 'state');
    },
  };
  readonly append: Operation = {
    access: 'write',
    apply: (record: Observed[], observed: Observed) => this.values.appended(record, recordedAs(record, observed)),
  };
  readonly appendCrash: Operation = {
    access: 'write',
    apply: (record: Observed[], crash: Observed) =>
      this.summary?.keepsCrashAfter(record) === false ? record : this.append.apply(record as never, crash as never),
  };

  private readonly observable = new Set<Observed>();
  private readonly turnLenses = new Map<string, Lens>();

  constructor(
    readonly protocol: Protocol,
    readonly faults: Faults,
    readonly isChecked: (property: string) => boolean,
    readonly liberties: Liberties = {},
  ) {
    this.ids = Object.freeze(Object.keys(protocol.nodes));
    this.properties = protocol.properties ?? {};
    const checked = Object.entries(this.properties).filter(([name]) => isChecked(name));
    this.judges = checked.filter((entry): entry is [string, HistoryProperty] => entry[1]?.kind === 'history');
    const historic = this.judges.map(([, property]) => property);
    this.keepsHistory = protocol.history === true || historic.length > 0;
    this.summary =
      liberties.summarises && !protocol.history ? summaryFor(historic, protocol.rollsBack === true) : undefined;
    this.hasGoal = Object.values(this.properties).some((property) => property?.kind === 'leads-to');
    this.realTime = historic.some(({ realTime }) => realTime);
    this.hasNetworkFaults = faults.losses + faults.duplicates + faults.corruptions + faults.partitions > 0;
    this.nodes = this.ids.map((id, index) => this.placeNode(id, index));
    this.programs = new Programs(
      protocol.workload,
      this.nodes.map(({ identity }) => identity),
      this.values,
    );
    for (const [name, value] of Object.entries(protocol.cells ?? {})) {
      const slot = this.add(this.values.canonical(value, `the cell "${name}"`), ENVIRONMENT);
      this.cells.set(name, { slot, place: this.places.all.add() });
    }
    this.budgets = Object.fromEntries(
      FAULT_KINDS.map((kind) => [kind, this.add(faults[kind], ENVIRONMENT, { isCounter: true })]),
    ) as Faults;
    for (const [name, property] of checked) {
      if (property?.kind === 'cost')
        this.meters.set(name, {
          slot: this.add(0, ENVIRONMENT, { ghost: true, isCounter: true }),
          claim: property.claim,
        });
    }
    // An imagined run could cost more than any real one.
    this.imagines =
      liberties.imagines === true &&
      faults.crashes > 0 &&
      this.meters.size === 0 &&
      (protocol.symmetry ?? []).some((names) => Array.isArray(names) && this.ids.includes(names[1])) &&
      this.nodes.some(({ crashes, crashUnits }) => crashes.points !== 'steps' && crashUnits.length > 0);
    this.sides = protocol.partitions?.sides ?? this.ids.map((id) => [id]);
    this.partitionSlot = this.add(null, ENVIRONMENT);
    this.recoveringSlot = this.add(false, ENVIRONMENT);
    this.turnsSlot = this.add({}, ENVIRONMENT);
    this.clockSlot = this.add(0, ENVIRONMENT);
  }

  node(id: string): NodeLayout {
    const index = this.ids.indexOf(id);
    if (index >= 0) return this.nodes[index];
    if (this.ids.includes(String(id))) checkKind(`the name of the node ${id}`, id, 'string');
    throw unknownName('node', String(id), this.ids);
  }

  cell(name: string): { slot: number; place: Place } {
    const cell = this.cells.get(name);
    if (cell === undefined) throw unknownName('cell', String(name), [...this.cells.keys()]);
    return cell;
  }

  /** The message in canonical form, if the node has a handler for it. */
  messageFor(to: string, message: Message): Message {
    const handlers = this.node(to).role.on ?? {};
    if (typeof message?.type !== 'string') throw new InputError('a message must be an object with a string "type".');
    if (!Object.hasOwn(handlers, message.type))
      throw unknownName(`message type for ${to}:`, message.type, Object.keys(handlers));
    return this.values.canonical(message, 'message');
  }

  /** `observation` is canonical. */
  requireObservable(observation: Observed): void {
    if (this.observable.has(observation)) return;
    const problem = observationProblem(observation);
    if (problem) throw new InputError(problem);
    if (observation.kind === 'rollback' && !this.protocol.rollsBack)
      throw new InputError('a rollback was observed, so the protocol must declare rollsBack: true.');
    if (observation.kind === 'send')
      throw new InputError('the checker names messages itself. Use node.observeSend(to).');
    this.observable.add(observation);
  }

  link(from: string, to: string): Link {
    return this.node(to).inbound[this.node(from).identity.index];
  }

  canSpend(reader: Reader, kind: keyof Faults): boolean {
    return this.faults[kind] > 0 && (reader.read(this.budgets[kind], AVAILABLE) as boolean);
  }

  turn(reader: Reader, order: string): number {
    let lens = this.turnLenses.get(order);
    if (!lens) {
      lens = { access: 'whole', view: (turns: Record<string, number>) => turns[order] ?? 0 };
      this.turnLenses.set(order, lens);
    }
    return reader.read(this.turnsSlot, lens) as number;
  }

  private add(blank: unknown, owner: number, traits: Pick<Slot, 'ghost' | 'isCounter'> = {}): number {
    return this.slots.push({ blank: this.values.canonical(blank), owner, ...traits }) - 1;
  }

  private placeNode(id: string, index: number): NodeLayout {
    const { protocol, ids } = this;
    const role = protocol.nodes[id] as Role<Types>;
    const identity = Object.freeze({ id, index, all: ids, others: Object.freeze(ids.filter((other) => other !== id)) });
    const first = (value: unknown, what: string): unknown =>
      this.values.canonical(
        typeof value === 'function' ? value(strictCopy(identity, IDENTITY)) : value,
        `the first ${what} of ${id}`,
      );
    const [state, disk] = [first(role.state, 'state'), first(role.disk ?? {}, 'disk') as Disk];
    checkKind(`the first disk of ${id}`, disk, 'record');
    const start = this.values.canonical({ up: true, state, disk, unsynced: [], timers: [], taken: {}, sent: 0 });
    const overrides = Object.entries(role.crashes ?? {}).filter(([, option]) => option !== undefined);
    const crashes: CrashOptions<Types> = { ...protocol.crashes, ...Object.fromEntries(overrides) };
    if (crashes.recovery === 'instant' && crashes.points !== 'steps') {
      throw new InputError(
        `${id} has recovery 'instant', which has no crash point inside it. Set points: 'steps' too.`,
      );
    }
    const units = protocol.crashes?.together ?? [[id]];
    const place = (): Place => this.places.all.add();
    return {
      identity,
      role,
      crashUnits: role.crashes === false ? [] : units.filter((unit) => unit.includes(id)),
      crashes,
      start,
      slot: this.add(start, index),
      upSlot: this.add(true, ENVIRONMENT),
      programSlot: this.add([], index),
      historySlot: this.add([], index, { ghost: true }),
      inbound: ids.map((from) => this.placeLink(from, id, index)),
      notices: new Link(this.add([], index), undefined, id, { order: 'unordered' }, place()),
      places: { state: place(), disk: place(), history: place(), operations: [] },
      lastShown: undefined,
    };
  }

  private placeLink(from: string, to: string, owner: number): Link {
    const { links = {}, crashes } = this.protocol;
    const options = typeof links === 'function' ? links(from, to) : links;
    checkShape('"links"', options, LINK);
    if (crashes?.notices === 'after-messages' && options.order === 'unordered' && from !== to) {
      throw new InputError(`Notices 'after-messages' need ordered links, but ${from} → ${to} is unordered.`);
    }
    return new Link(this.add([], owner), from, to, options, this.places.all.add());
  }
}
